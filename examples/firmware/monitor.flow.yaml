# The list of rules is as long as rule_pool at most.
loops:
  - {at: "monitor.c:27", min: 0, max: 8}
