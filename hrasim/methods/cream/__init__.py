"""What the CREAM methods share: the CPCs, the failure types and the control modes."""
