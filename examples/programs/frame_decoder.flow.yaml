# The serial driver never reports more bytes than its buffer holds.
variables:
  - {at: received_count, min: 0, max: 96}
