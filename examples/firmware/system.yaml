# Five tasks of one firmware image. Each is a function that the image's own dispatcher calls; the start-up code and the
# dispatcher are not analysed. Both cores run the one copy of condition().
version: 1
platform:
  clock: 50MHz
  l2: {size: 1KiB, ways: 4, line: 32}

chains:
  - name: pumps
    core: 0
    trigger: event
    period: 1ms
    deadline: 500us
    tasks:
      - name: sample
        elf: station.elf
        entry: pump_sample
        volatile:
          - {at: pressure_adc, element_size: 2, min: 0, max: 4095}
      - {name: control, elf: station.elf, entry: pump_control}

  - name: monitor
    core: 1
    trigger: event
    period: 2ms
    deadline: 1ms
    tasks:
      - name: sample
        elf: station.elf
        entry: monitor_sample
        volatile:
          - {at: current_adc, element_size: 2, min: 0, max: 4095}
      - {name: check, elf: station.elf, entry: monitor_check, flow: monitor.flow.yaml}
      - {name: report, elf: station.elf, entry: monitor_report}
