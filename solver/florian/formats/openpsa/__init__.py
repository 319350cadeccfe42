"""The Open-PSA Model Exchange Format, which SCRAM and XFTA read."""
