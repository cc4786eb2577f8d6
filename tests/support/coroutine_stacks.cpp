// For AddressSanitizer builds: clears the red zones of dead frames that SystemC's coroutines would leave behind.
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstddef>
#include <functional>

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" void __asan_unpoison_memory_region(const volatile void* address, size_t size);
extern "C" void __real___asan_handle_no_return();

/// Runs ahead of each throw. SystemC does not tell the sanitizer when a thread ends, so it may still take that thread's
/// stack for the current one, and would not clear the frames that the exception leaves.
extern "C" void __wrap___asan_handle_no_return() {
  thread_local void* bottom = nullptr;
  thread_local size_t size = 0;
  pthread_attr_t attributes;
  if (bottom == nullptr && pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, &bottom, &size);
    pthread_attr_destroy(&attributes);
  }
  const char* top = static_cast<const char*>(bottom) + size;
  const auto* frame = static_cast<const char*>(__builtin_frame_address(0));
  const std::less<const void*> is_below;
  if (is_below(bottom, frame) && is_below(frame, top))
    __asan_unpoison_memory_region(frame, static_cast<size_t>(top - frame));
  __real___asan_handle_no_return();
}
// NOLINTEND(bugprone-reserved-identifier)

/// SystemC unmaps the stack of a thread that still waits, and the red zones would stay for whatever is mapped next.
extern "C" int munmap(void* address, size_t size) {
  __asan_unpoison_memory_region(address, size);
  return static_cast<int>(syscall(SYS_munmap, address, size));
}
