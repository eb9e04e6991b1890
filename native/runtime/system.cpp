#include "runtime/system.h"

#include <cstdint>

#ifdef _WIN32
#define NOMINMAX
#include <windows.h>
#elif defined(__wasm__)
#include <cstdlib>
#else
#include <dlfcn.h>
#include <sys/mman.h>
#endif

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace structsolve {
namespace {

#if defined(__x86_64__)
constexpr std::uint64_t kFlushBit = 1U << 15;
std::uint64_t readControl() { return _mm_getcsr(); }
void writeControl(std::uint64_t control) { _mm_setcsr(static_cast<unsigned>(control)); }
#elif defined(__aarch64__)
constexpr std::uint64_t kFlushBit = 1U << 24;
std::uint64_t readControl() {
  std::uint64_t control = 0;
  __asm__ volatile("mrs %0, fpcr" : "=r"(control));
  return control;
}
void writeControl(std::uint64_t control) { __asm__ volatile("msr fpcr, %0" : : "r"(control)); }
#else
constexpr std::uint64_t kFlushBit = 0;
std::uint64_t readControl() { return 0; }
void writeControl(std::uint64_t) {}
#endif

void setFlushing(bool flush) { writeControl((readControl() & ~kFlushBit) | (flush ? kFlushBit : 0)); }

}  // namespace

#ifdef _WIN32

void* allocatePages(std::size_t bytes) {
  return VirtualAlloc(nullptr, bytes, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
}
void freePages(void* base, std::size_t) { VirtualFree(base, 0, MEM_RELEASE); }

void pinLibrary() {
  HMODULE module = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     reinterpret_cast<LPCWSTR>(&pinLibrary), &module);
}

#elif defined(__wasm__)

void* allocatePages(std::size_t bytes) { return std::aligned_alloc(4096, bytes); }
void freePages(void* base, std::size_t) { std::free(base); }
void pinLibrary() {}

#else

#ifdef STRUCTSOLVE_SANITIZE
// The sanitizers guard only what comes from malloc.
void* allocatePages(std::size_t bytes) { return __builtin_aligned_alloc(4096, bytes); }
void freePages(void* base, std::size_t) { __builtin_free(base); }
#else
void* allocatePages(std::size_t bytes) {
  void* base = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (base == MAP_FAILED) return nullptr;
#ifdef MADV_HUGEPAGE
  if (bytes >= (std::size_t{4} << 20)) madvise(base, bytes, MADV_HUGEPAGE);
#endif
  return base;
}
void freePages(void* base, std::size_t bytes) { munmap(base, bytes); }
#endif

void pinLibrary() {
  Dl_info library;
  if (dladdr(reinterpret_cast<void*>(&pinLibrary), &library) != 0) {
    dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
  }
}

#endif

void relaxProcessor() {
#if defined(__x86_64__)
  _mm_pause();
#elif defined(__aarch64__)
  __asm__ volatile("yield");
#endif
}

bool flushesSubnormals() { return (readControl() & kFlushBit) != 0; }

SubnormalMode::SubnormalMode(Mode mode) : before_(flushesSubnormals()), changed_(before_ != mode) {
  if (changed_) setFlushing(mode);
}

SubnormalMode::~SubnormalMode() {
  if (changed_) setFlushing(before_);
}

}  // namespace structsolve
