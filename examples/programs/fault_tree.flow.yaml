# The configuration tool refuses a tree of more than four levels.
recursion:
  - {function: holds, depth: 4}
