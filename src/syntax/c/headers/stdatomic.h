typedef enum {
  memory_order_relaxed, memory_order_consume, memory_order_acquire,
  memory_order_release, memory_order_acq_rel, memory_order_seq_cst
} memory_order;
/* No run has an atomic object, so one type stands for all. */
typedef _Atomic int
  atomic_flag, atomic_bool, atomic_char, atomic_schar, atomic_uchar, atomic_short, atomic_ushort, atomic_int,
  atomic_uint, atomic_long, atomic_ulong, atomic_llong, atomic_ullong, atomic_char16_t, atomic_char32_t,
  atomic_wchar_t, atomic_intptr_t, atomic_uintptr_t, atomic_size_t, atomic_ptrdiff_t, atomic_intmax_t,
  atomic_uintmax_t;
#define ATOMIC_VAR_INIT(value) (value)
#define ATOMIC_FLAG_INIT {0}
#define atomic_thread_fence __atomic_thread_fence
#define atomic_signal_fence __atomic_signal_fence
#define atomic_init __atomic_init
#define atomic_load __atomic_load
#define atomic_store __atomic_store
#define atomic_exchange __atomic_exchange
#define atomic_compare_exchange_strong __atomic_compare_exchange_strong
#define atomic_compare_exchange_weak __atomic_compare_exchange_weak
#define atomic_fetch_add __atomic_fetch_add
#define atomic_fetch_sub __atomic_fetch_sub
#define atomic_fetch_or __atomic_fetch_or
#define atomic_fetch_and __atomic_fetch_and
#define atomic_fetch_xor __atomic_fetch_xor
