/* Instruction sets. A kernel is written once, as plain loops without branches, and DISPATCH has the
 * compiler vectorise it once for each set. The caller names the set, so nothing here keeps state.
 */
#ifndef SATNAV_ISA_H
#define SATNAV_ISA_H

#include <stddef.h>

enum { SATNAV_BASELINE, SATNAV_AVX2, SATNAV_AVX512 };

#define INLINE static inline __attribute__((always_inline))

/* UNROLL goes before a short loop of known length, VECTOR before one whose arrays do not overlap.
 */
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#define VECTOR _Pragma("clang loop vectorize(assume_safety)")
#define WIDE_VECTORS
#else
#define UNROLL _Pragma("GCC unroll 24")
#define VECTOR _Pragma("GCC ivdep")
#define WIDE_VECTORS ",prefer-vector-width=512"
#endif

#define LIST(...) __VA_ARGS__

#if defined(__x86_64__) && !defined(SATNAV_BASELINE_ONLY)

/* The best set that this processor and its operating system support. */
static inline int satnav_best_isa(void) {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return SATNAV_BASELINE;
    int wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    return wide ? SATNAV_AVX512 : SATNAV_AVX2;
}

#define AVX2 __attribute__((target("avx2,fma")))
#define AVX512 __attribute__((target("avx512f,avx512dq,avx512vl,avx512bw,fma" WIDE_VECTORS)))

#define VARIANTS(linkage, entry, name, parameters, arguments)                                      \
    AVX2 static void entry##_avx2 parameters {                                                     \
        name arguments;                                                                            \
    }                                                                                              \
    AVX512 static void entry##_avx512 parameters {                                                 \
        name arguments;                                                                            \
    }                                                                                              \
    linkage void entry(int isa, LIST parameters) {                                                 \
        if (isa == SATNAV_AVX512)                                                                  \
            entry##_avx512 arguments;                                                              \
        else if (isa == SATNAV_AVX2)                                                               \
            entry##_avx2 arguments;                                                                \
        else                                                                                       \
            name arguments;                                                                        \
    }

#else

static inline int satnav_best_isa(void) {
    return SATNAV_BASELINE;
}

#define VARIANTS(linkage, entry, name, parameters, arguments)                                      \
    linkage void entry(int isa, LIST parameters) {                                                 \
        (void)isa;                                                                                 \
        name arguments;                                                                            \
    }

#endif

/* Defines void satnav_NAME(int isa, PARAMETERS) from the INLINE function NAME. */
#define DISPATCH(name, parameters, arguments) VARIANTS(, satnav_##name, name, parameters, arguments)

/* The same for a stage of a large kernel, as run_NAME. One function for all would take minutes to
 * compile. */
#define STAGE(name, parameters, arguments) STAGE_NAMED(name, parameters, arguments)
#define STAGE_NAMED(name, parameters, arguments)                                                   \
    VARIANTS(static __attribute__((noinline)), run_##name, name, parameters, arguments)

#endif
