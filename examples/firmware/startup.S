/* Both cores start here. Core 0 sets up memory while core 1 waits. */
    .file "startup.S"
    .section .reset, "ax"
    .globl _start
    .type _start, @function
_start:
    .option push
    .option norelax
    la gp, __global_pointer$
    .option pop
    la t0, trap
    csrw mtvec, t0
    csrr a0, mhartid
    slli t0, a0, 12
    la sp, __stack_top
    sub sp, sp, t0
    bnez a0, wait_for_memory

    la t0, __data_start
    la t1, __data_end
    la t2, __data_load
copy_data:
    bgeu t0, t1, data_copied
    lw t3, 0(t2)
    sw t3, 0(t0)
    addi t0, t0, 4
    addi t2, t2, 4
    j copy_data
data_copied:
    la t1, __bss_end
clear_bss:
    bgeu t0, t1, memory_set
    sw zero, 0(t0)
    addi t0, t0, 4
    j clear_bss
memory_set:
    fence
    la t0, start_signal
    sw t0, 0(t0)
wait_for_memory:
    lw t0, start_signal
    beqz t0, wait_for_memory
    tail dispatch
    .size _start, . - _start

    .balign 4
trap:
    wfi
    j trap
