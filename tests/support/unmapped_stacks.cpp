// For AddressSanitizer builds. SystemC unmaps the stack of a thread that still waits, and GCC 12's sanitizer would keep
// its frames' red zones for whatever is mapped there next.
#include <sys/syscall.h>
#include <unistd.h>

#include <cstddef>

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" void __asan_unpoison_memory_region(const volatile void* address, size_t size);

extern "C" int munmap(void* address, size_t size) {
  __asan_unpoison_memory_region(address, size);
  return static_cast<int>(syscall(SYS_munmap, address, size));
}
