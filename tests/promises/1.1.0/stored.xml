<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef><label>Every key of format 2</label><attributes><attribute name="florian-top" value="T"/><attribute name="cost-unit" value="k$"/><attribute name="time-unit" value="h"/></attributes>
  <define-initiating-event event-tree="first" name="start"><attributes><attribute name="frequency" value="2.0"/></attributes></define-initiating-event>
  <define-event-tree name="first">
    <define-functional-event name="one_in_first"><label>system</label></define-functional-event>
    <define-sequence name="fine"/>
    <define-sequence name="lost"><attributes><attribute name="outcome" value="damage"/></attributes></define-sequence>
    <define-branch name="one"><fork functional-event="one_in_first"><path state="success"><collect-formula><not><gate name="G"/></not></collect-formula><sequence name="fine"/></path><path state="failure"><collect-formula><gate name="G"/></collect-formula><sequence name="lost"/></path></fork></define-branch>
    <initial-state><branch name="one"/></initial-state>
  </define-event-tree>
  <define-fault-tree name="Every_key_of_format_2">
    <define-gate name="T_1_"><attributes><attribute name="florian-name" value="T⟨1⟩"/></attributes><and><house-event name="H"/><basic-event name="A"/></and></define-gate>
    <define-gate name="T_2_"><attributes><attribute name="florian-name" value="T⟨2⟩"/></attributes><or><gate name="T_1_"/><gate name="G"/></or></define-gate>
    <define-gate name="T"><and><basic-event name="leak"/><gate name="T_2_"/></and></define-gate>
    <define-gate name="G_1_"><attributes><attribute name="florian-name" value="G⟨1⟩"/></attributes><atleast min="2"><basic-event name="B"/><basic-event name="C"/><basic-event name="D"/></atleast></define-gate>
    <define-gate name="G_2_"><attributes><attribute name="florian-name" value="G⟨2⟩"/></attributes><and><basic-event name="upkeep1"/><basic-event name="upkeep2"/></and></define-gate>
    <define-gate name="G"><label>two fail</label><or><gate name="G_1_"/><gate name="G_2_"/></or></define-gate>
  </define-fault-tree>
  <define-substitution name="upkeep"><hypothesis><and><basic-event name="upkeep1"/><basic-event name="upkeep2"/></and></hypothesis><target><constant value="false"/></target></define-substitution>
  <model-data>
    <define-house-event name="H"><constant value="true"/></define-house-event>
    <define-basic-event name="leak"><attributes><attribute name="initiator_frequency" value="0.5"/></attributes></define-basic-event>
    <define-basic-event name="A"><attributes><attribute name="cost" value="5"/><attribute name="time" value="48"/><attribute name="prevention_factor" value="0.1"/></attributes><float value="0.25"/></define-basic-event>
    <define-basic-event name="B"><attributes><attribute name="cost" value="2"/><attribute name="time" value="1"/></attributes><exponential><float value="1e-05"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="C"><attributes><attribute name="cost" value="3"/><attribute name="time" value="3"/></attributes><float value="0.02"/></define-basic-event>
    <define-basic-event name="D"><attributes><attribute name="controllable" value="false"/></attributes><float value="0.03"/></define-basic-event>
    <define-basic-event name="upkeep1"><attributes><attribute name="cost" value="1"/><attribute name="time" value="1"/></attributes><float value="0.01"/></define-basic-event>
    <define-basic-event name="upkeep2"><attributes><attribute name="cost" value="1"/><attribute name="time" value="2"/></attributes><float value="0.04"/></define-basic-event>
  </model-data>
</opsa-mef>
