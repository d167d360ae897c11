ENTRY(_start)

MEMORY {
    flash (rx)  : ORIGIN = 0x00000000, LENGTH = 128K
    ram (rw)    : ORIGIN = 0x20000000, LENGTH = 32K
    device (rw) : ORIGIN = 0x40000000, LENGTH = 4K
}

SECTIONS {
    .text : { KEEP(*(.reset)) *(.text .text.*) } > flash
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) . = ALIGN(4); } > flash

    .data : {
        __data_start = .;
        *(.data .data.*)
        __global_pointer$ = . + 0x800;
        *(.sdata .sdata.*)
        . = ALIGN(4);
        __data_end = .;
    } > ram AT > flash
    __data_load = LOADADDR(.data);

    .bss (NOLOAD) : { *(.sbss .sbss.* .bss .bss.*) . = ALIGN(4); __bss_end = .; } > ram
    .device (NOLOAD) : { KEEP(*(.device)) } > device
    __stack_top = ORIGIN(ram) + LENGTH(ram);
}
