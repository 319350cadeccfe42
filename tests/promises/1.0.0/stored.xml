<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef><label>Every key</label><attributes><attribute name="florian-top" value="T"/></attributes>
  <define-initiating-event event-tree="first" name="start"><attributes><attribute name="frequency" value="2.0"/></attributes></define-initiating-event>
  <define-event-tree name="first">
    <define-functional-event name="one_in_first"><label>system</label></define-functional-event>
    <define-sequence name="fine"/>
    <define-sequence name="to_second"><attributes><attribute name="florian-name" value="to second"/></attributes><event-tree name="second"/></define-sequence>
    <define-branch name="one"><fork functional-event="one_in_first"><path state="success"><collect-formula><not><gate name="T"/></not></collect-formula><sequence name="fine"/></path><path state="failure"><collect-formula><gate name="T"/></collect-formula><sequence name="to_second"/></path></fork></define-branch>
    <initial-state><branch name="one"/></initial-state>
  </define-event-tree>
  <define-event-tree name="second"><label>linked</label>
    <define-functional-event name="two_in_second"><label>two</label></define-functional-event>
    <define-sequence name="lost"><label>it is lost</label><attributes><attribute name="outcome" value="damage"/></attributes></define-sequence>
    <define-branch name="two"><fork functional-event="two_in_second"><path state="always"><collect-formula><house-event name="H"/></collect-formula><sequence name="lost"/></path></fork></define-branch>
    <initial-state><branch name="two"/></initial-state>
  </define-event-tree>
  <define-fault-tree name="Every_key">
    <define-gate name="T_1_"><attributes><attribute name="florian-name" value="T⟨1⟩"/></attributes><or><basic-event name="A"/><gate name="G"/></or></define-gate>
    <define-gate name="T"><and><house-event name="H"/><gate name="T_1_"/></and></define-gate>
    <define-gate name="G"><label>both fail</label><attributes><attribute name="initial" value="standby"/></attributes><and><basic-event name="B"/><basic-event name="C"/></and></define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="H"><label>switch</label><constant value="true"/></define-house-event>
    <define-basic-event name="A"><label>first</label><attributes><attribute name="prevention_cost" value="5"/><attribute name="parry_cost" value="7.5"/><attribute name="renovation_cost" value="5"/><attribute name="time" value="1"/></attributes><float value="0.25"/></define-basic-event>
    <define-basic-event name="B"><attributes><attribute name="controllable" value="false"/><attribute name="flavor" value="undeveloped"/></attributes><exponential><parameter name="lambda"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="C"><attributes><attribute name="cost" value="3"/><attribute name="time" value="3"/></attributes><mul><float value="2.0"/><parameter name="lambda"/></mul></define-basic-event>
    <define-basic-event name="spare"/>
    <define-parameter name="lambda"><float value="0.001"/></define-parameter>
  </model-data>
</opsa-mef>
