<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef><label>Fire</label><attributes><attribute name="florian-top" value="damage"/></attributes>
  <define-initiating-event event-tree="fire" name="fire_starts"><attributes><attribute name="florian-name" value="fire starts"/></attributes></define-initiating-event>
  <define-event-tree name="fire">
    <define-functional-event name="spreads_in_fire"><label>containment</label></define-functional-event>
    <define-functional-event name="sprinkler_in_fire"><label>sprinkler</label></define-functional-event>
    <define-functional-event name="trapped_in_fire"><label>escape</label></define-functional-event>
    <define-sequence name="contained"><attributes><attribute name="outcome" value="no loss"/></attributes></define-sequence>
    <define-sequence name="controlled"><attributes><attribute name="outcome" value="no loss"/></attributes></define-sequence>
    <define-sequence name="damage"><attributes><attribute name="outcome" value="loss"/></attributes></define-sequence>
    <define-sequence name="fatalities"><attributes><attribute name="outcome" value="loss"/></attributes></define-sequence>
    <define-branch name="spreads"><fork functional-event="spreads_in_fire"><path state="success"><collect-formula><not><basic-event name="spreads"/></not></collect-formula><sequence name="contained"/></path><path state="failure"><collect-formula><basic-event name="spreads"/></collect-formula><branch name="sprinkler"/></path></fork></define-branch>
    <define-branch name="sprinkler"><fork functional-event="sprinkler_in_fire"><path state="success"><collect-formula><not><basic-event name="sprinkler"/></not></collect-formula><sequence name="controlled"/></path><path state="failure"><collect-formula><basic-event name="sprinkler"/></collect-formula><branch name="trapped"/></path></fork></define-branch>
    <define-branch name="trapped"><fork functional-event="trapped_in_fire"><path state="success"><collect-formula><not><basic-event name="trapped"/></not></collect-formula><sequence name="damage"/></path><path state="failure"><collect-formula><basic-event name="trapped"/></collect-formula><sequence name="fatalities"/></path></fork></define-branch>
    <initial-state><branch name="spreads"/></initial-state>
  </define-event-tree>
  <model-data>
    <define-basic-event name="spreads"><label>fire spreads</label><attributes><attribute name="cost" value="31"/><attribute name="time" value="76"/><attribute name="flavor" value="conditional"/></attributes><float value="0.1"/></define-basic-event>
    <define-basic-event name="sprinkler"><label>sprinkler fails</label><attributes><attribute name="cost" value="70"/><attribute name="time" value="17"/><attribute name="flavor" value="conditional"/></attributes><float value="0.3"/></define-basic-event>
    <define-basic-event name="trapped"><label>people cannot escape</label><attributes><attribute name="cost" value="48"/><attribute name="time" value="78"/><attribute name="flavor" value="conditional"/></attributes><float value="0.5"/></define-basic-event>
  </model-data>
</opsa-mef>
