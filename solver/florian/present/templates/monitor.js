"use strict";
// The page holds the state and the edited prices, and sends both with every question. Primes go by number.
const start = JSON.parse(one("#start").textContent);
const MARKS = { passive: "○ passive", free: "◐ free", active: "● active" };
const primeRows = all("[data-prime]");
const drawn = start.events.map(() => []);
for (const element of all("[data-event]")) drawn[element.dataset.event].push(element);
const painted = [];
const kept = JSON.parse(sessionStorage.getItem(start.key) ?? "{}");  // So that a reload keeps the state.
const readings = kept.readings ?? [];
const past = kept.past ?? [];
let now = kept.now ?? { state: start.state, prices: {} };
let latest = null;
let answered = null;
let asking = false;

async function post(route, question) {
  const body = JSON.stringify(question);
  const response = await fetch(route, { method: "POST", headers: { "Content-Type": "application/json" }, body })
    .catch(() => { throw new Error("The monitor has stopped. Start florian serve again."); });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

// A large model's steps may not all fit in the browser's storage. The latest ones matter most.
function keep(shown) {
  const before = past.includes(shown) ? past.slice(0, past.indexOf(shown)) : past;
  for (const steps of [before.slice(-20), []]) {
    try {
      return sessionStorage.setItem(start.key, JSON.stringify({ now: shown, readings, past: steps }));
    } catch { /* Try with fewer. */ }
  }
}

function complain(message) {
  one("#problem").hidden = !message;
  one("#problem").textContent = message;
}

function dress(element, value, plans) {
  for (const name of Object.keys(MARKS)) element.classList.toggle(name, name === value);
  for (const kind of ["cost", "time"]) element.classList.toggle(`in-${kind}`, plans.includes(kind));
}

function paintStates(plansOf) {
  primeRows.forEach((row, prime) => {
    dress(row, now.state[prime], plansOf[prime] ?? []);
    for (const button of all("[data-set]", row)) {
      const pressed = String(button.dataset.set === now.state[prime]);
      if (button.getAttribute("aria-pressed") !== pressed) button.setAttribute("aria-pressed", pressed);
    }
  });
}

// A bar for each state so far, on a logarithmic scale. A risk after an initiator is of another kind, and fills the height.
function paintHistory() {
  const risks = readings.filter(({ comparable }) => comparable).map(({ risk }) => risk);
  const logs = risks.filter(risk => risk > 0).map(Math.log10), short = risk => String(Number(risk.toPrecision(3)));
  const low = Math.min(...logs) - 0.5, high = Math.max(...logs);
  one("#history").replaceChildren(...readings.map(({ risk, band, comparable }) => {
    const title = comparable ? short(risk) : `${short(risk)}, after an initiator`;
    const bar = Object.assign(document.createElement("span"), { className: band, title });
    bar.style.height = `${!comparable ? 100 : risk > 0 ? 100 * (Math.log10(risk) - low) / (high - low) : 2}%`;
    return bar;
  }));
  const [least, most] = [Math.min(...risks), Math.max(...risks)];
  const range = least < most ? `From ${short(least)} to ${short(most)}, on a logarithmic scale.` : "";
  one("#range").textContent = range + (risks.length < readings.length ? " A state after an initiator has a full bar." : "");
}

// The risk has a queue of its own, since it is known long before the advice and the plans are.
let weighed = null;
let weighing = false;
async function weigh() {
  if (!one("#risk") || weighing || weighed === now.state) return;
  const question = now;
  weighing = true;
  one("#risk").setAttribute("aria-busy", true);
  try {
    const { risk, band, comparable, html } = await (await post("api/risk", { ...question, brief: true })).json();
    const state = String(question.state.flatMap((value, prime) => value === "active" ? [prime] : []));
    if (readings.at(-1)?.state !== state) readings.push({ risk, band, comparable, state });
    readings.splice(0, readings.length - 60);
    keep(question);
    one("#risk").innerHTML = html;
    one("#risk").setAttribute("aria-busy", question.state !== now.state);
    paintHistory();
    if (question.state === now.state) one("#risk").innerHTML = (await (await post("api/risk", question)).json()).html;
  } catch (error) {
    one("#risk").textContent = `The risk is not known: ${error.message}`;
    one("#risk").setAttribute("aria-busy", false);
  }
  weighed = question.state;
  weighing = false;
  await weigh();
}

function paint(answer) {
  const plansOf = primeRows.map(() => []);
  for (const [kind, primes] of Object.entries(answer.plans)) for (const prime of primes) plansOf[prime].push(kind);
  const eventPlans = new Map(start.prime_events.map((event, prime) => [event, plansOf[prime]]));
  answer.events.forEach((value, event) => {
    const plans = eventPlans.get(event) ?? [];
    if (painted[event] === value + plans) return;
    painted[event] = value + plans;
    for (const element of drawn[event]) {
      const inDiagram = element instanceof SVGElement;
      dress(element, value, plans);
      element.classList.toggle("planned", plans.length > 0);
      element.querySelector(".mark").textContent = inDiagram && value === "passive" ? "" : MARKS[value];
    }
  });
  paintStates(plansOf);
  primeRows.forEach((row, prime) => {
    all("input", row).forEach((input, kind) => {
      if (input.dataset.shown !== answer.prices[prime][kind]) input.value = input.dataset.shown = answer.prices[prime][kind];
    });
  });
  if (one("#answer").contains(document.activeElement)) one("#answer").focus({ preventScroll: true });
  one("#answer").innerHTML = answer.html;
  latest = answer;
}

function listWeakPoints(question, patient) {
  post("api/weak", { ...question, patient }).then(response => response.json()).then(weak => {
    if (question !== now) return;
    one("#weak").innerHTML = weak.html;
    one("#weak").setAttribute("aria-busy", false);
  }, error => {
    if (question === now) one("#weak").textContent = `The weak points are not known: ${error.message}`;
  });
}

// One question at a time. What changes meanwhile is asked next, and an outdated answer is never shown.
async function refresh() {
  one("#undo").disabled = past.length === 0;
  for (const part of all("#answer, #weak")) part.setAttribute("aria-busy", true);
  one("#reduction")?.replaceChildren();
  paintStates([]);
  const risk = weigh();
  if (asking) return;
  asking = true;
  await risk;
  const question = now;
  try {
    const answer = await (await post("api/plans", question)).json();
    if (question === now) {
      paint(answer);
      answered = question;
      keep(now);
      one("#answer").setAttribute("aria-busy", false);
      listWeakPoints(question, false);
    }
  } catch (error) {
    complain(error.message);
    if (question === now && answered && answered !== now) {  // Go back to what the page shows.
      if (past.includes(answered)) past.length = past.lastIndexOf(answered);
      now = answered;
    }
  }
  asking = false;
  if (question !== now) refresh();
}

function change(changes) {
  complain("");
  past.push(now);
  now = { ...now, ...changes };
  refresh();
}

function setPrimes(primes, value) {
  const state = [...now.state];
  for (const prime of primes) state[prime] = value;
  change({ state });
}

async function download(what) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await post(`api/${what}.csv`, now)).blob());
  link.download = `${what}.csv`;
  link.click();
}

document.addEventListener("click", ({ target }) => {
  const prime = target.closest("[data-prime]")?.dataset.prime;
  if (target.dataset.set) {
    setPrimes([prime], target.dataset.set);
  } else if (target.closest("[data-toggle]")) {
    setPrimes([prime], now.state[prime] === "active" ? "passive" : "active");
  } else if (target.dataset.apply && one("#answer").getAttribute("aria-busy") === "false") {
    setPrimes(latest.plans[target.dataset.apply], "passive");
  } else if (target.id === "rank") {
    Object.assign(target, { disabled: true, textContent: "Ranking…" });
    listWeakPoints(now, true);
  } else if (target.id === "reset") {
    setPrimes(now.state.keys(), "passive");
  } else if (target.id === "undo") {
    complain("");
    now = past.pop();
    refresh();
  } else if (target.dataset.download) {
    download(target.dataset.download).catch(error => complain(error.message));
  }
});

one("#primes").addEventListener("change", ({ target }) => {
  const prime = target.closest("[data-prime]").dataset.prime;
  const key = `${now.state[prime] === "active" ? start.action : "prevention"}_${target.dataset.kind}`;
  delete target.dataset.shown;
  change({ prices: { ...now.prices, [prime]: { ...now.prices[prime], [key]: target.value } } });
});

one("#primes").addEventListener("keydown", event => {
  if (!event.target.matches("[data-toggle]") || !["Enter", " "].includes(event.key)) return;
  event.preventDefault();
  event.target.click();
});

one("#reduce")?.addEventListener("submit", async event => {
  event.preventDefault();
  const question = now, { question: kind, value } = Object.fromEntries(new FormData(event.target));
  one("#reduction").textContent = "Looking for the best measures…";
  try {
    const answer = await (await post("api/reduce", { ...question, [kind]: value })).json();
    if (question === now) one("#reduction").innerHTML = answer.html;
  } catch (error) {
    if (question === now) one("#reduction").textContent = error.message;
  }
});

one("#reduce select")?.addEventListener("change", ({ target }) => {
  one("#reduce input").placeholder = target.value === "budget" ? "100" : "1e-4, or 50%";
});

one("#filter").addEventListener("input", ({ target }) => {
  const wanted = target.value.trim().toLowerCase();
  for (const row of primeRows) row.hidden = !row.querySelector(".name").textContent.toLowerCase().includes(wanted);
});

one("#named")?.addEventListener("change", ({ target }) => {
  if (target.value) change({ state: start.states[target.value] });
  target.value = "";
});

refresh();
