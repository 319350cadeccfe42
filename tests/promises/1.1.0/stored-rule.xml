<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef><label>A substitution</label>
  <define-fault-tree name="A_substitution">
    <define-gate name="T_1_"><attributes><attribute name="florian-name" value="T⟨1⟩"/></attributes><and><basic-event name="B"/><basic-event name="C"/></and></define-gate>
    <define-gate name="T_2_"><attributes><attribute name="florian-name" value="T⟨2⟩"/></attributes><and><basic-event name="A"/><basic-event name="D"/></and></define-gate>
    <define-gate name="T"><or><gate name="T_1_"/><gate name="T_2_"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="A"><float value="0.1"/></define-basic-event>
    <define-basic-event name="B"><float value="0.2"/></define-basic-event>
    <define-basic-event name="C"><float value="0.3"/></define-basic-event>
    <define-basic-event name="D"><float value="0.4"/></define-basic-event>
  </model-data>
</opsa-mef>
