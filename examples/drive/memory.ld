MEMORY {
    flash (rx)      : ORIGIN = 0x00010000, LENGTH = 128K
    scratchpad (rw) : ORIGIN = 0x08000000, LENGTH = 4K
    ram (rw)        : ORIGIN = 0x20000000, LENGTH = 32K
    mailbox (rw)    : ORIGIN = 0x20020000, LENGTH = 1K
    device (rw)     : ORIGIN = 0x40000000, LENGTH = 4K
}

SECTIONS {
    .text : { *(.text .text.*) } > flash
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } > flash
    .scratchpad (NOLOAD) : { *(.scratchpad) } > scratchpad

    /* The caches are not coherent: each source file belongs to one core, and its variables get lines of their own. */
    .data : SUBALIGN(64) { *(.data .data.*) } > ram
    .bss (NOLOAD) : SUBALIGN(64) { *(.bss .bss.*) } > ram

    .mailbox (NOLOAD) : { *(.mailbox) } > mailbox
    .device (NOLOAD) : { *(.device) } > device
}
