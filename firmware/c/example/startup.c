/* The least start-up code for QEMU's mps2-an386. Your firmware already has its own. */

#include <stdint.h>
#include <stdlib.h>

#define CPACR (*(volatile uint32_t *)0xe000ed88)

void _start(void); /* newlib's, which calls main */

static void reset(void) {
    CPACR |= 0xfu << 20; /* The library is built for hard float, so the FPU must be on. */
    __asm__ volatile("dsb; isb");
    _start();
}

static void fault(void) { _Exit(EXIT_FAILURE); }

__attribute__((section(".vectors"))) const struct {
    uintptr_t stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} vectors = {0x20400000, reset, fault, fault};
