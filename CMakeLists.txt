cmake_minimum_required(VERSION 3.18)
project(structsolve LANGUAGES CXX)

set(STRUCTSOLVE_LEVELS "avx2;avx512" CACHE STRING "SIMD levels to compile beside the baseline on x86-64")
set(STRUCTSOLVE_BASELINE_LANES 2 CACHE STRING "8 runs the AVX-512 shape of every kernel on any processor")
set(STRUCTSOLVE_SANITIZE "" CACHE STRING "What to pass to -fsanitize")
option(STRUCTSOLVE_UNITY "Compile each folder as one file: a faster first build, and slower rebuilds" ON)
option(STRUCTSOLVE_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT MSVC)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
endif()

if(CMAKE_SYSTEM_PROCESSOR STREQUAL "wasm32")
  set(wasm ON)
  set(CMAKE_POSITION_INDEPENDENT_CODE OFF)
  string(APPEND CMAKE_CXX_FLAGS " -msimd128 -fwasm-exceptions")
endif()

# clang-cl takes GNU-style flags behind a prefix.
function(gnu_options target)
  if(MSVC)
    list(TRANSFORM ARGN PREPEND "/clang:")
  endif()
  target_compile_options(${target} PRIVATE ${ARGN})
endfunction()

function(common_options target)
  target_include_directories(${target} PRIVATE native)
  gnu_options(${target} -Wall -Wextra -Wno-missing-field-initializers -Wno-psabi -fno-math-errno)
  if(STRUCTSOLVE_WERROR)
    gnu_options(${target} -Werror)
  endif()
  if(STRUCTSOLVE_SANITIZE)
    target_compile_definitions(${target} PRIVATE STRUCTSOLVE_SANITIZE)
    gnu_options(${target} -fsanitize=${STRUCTSOLVE_SANITIZE} -fno-sanitize-recover=all -g1 -O1)
  endif()
endfunction()

# Half the time of a small file goes to its headers. The cross builds parse them anew, and so catch a missing include.
function(precompile target)
  if(NOT CMAKE_SYSTEM_NAME STREQUAL "Generic")
    list(TRANSFORM ARGN PREPEND native/)
    target_precompile_headers(${target} PRIVATE <algorithm> ${ARGN})
  endif()
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cpp)
set(kernels ${sources})
set(hosts ${sources})
list(FILTER kernels INCLUDE REGEX "\\.simd\\.cpp$")
list(FILTER hosts INCLUDE REGEX "/native/(addon|wasm)/[^/]*$")
list(REMOVE_ITEM sources ${kernels} ${hosts})

add_library(core OBJECT ${sources})
common_options(core)
precompile(core runtime/vector_ops.h runtime/routine.h solve/registry.h)
# The files of a folder instantiate much the same templates. Their private names must therefore differ.
set_target_properties(core PROPERTIES UNITY_BUILD ${STRUCTSOLVE_UNITY} UNITY_BUILD_MODE GROUP)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # It would take the included sources for headers.
  target_compile_options(core PRIVATE -Wno-subobject-linkage)
endif()
if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
  # One tarball holds eight of these builds, and the time goes to the kernels.
  target_compile_options(core PRIVATE -Os)
endif()
foreach(source ${sources})
  string(REGEX REPLACE ".*/native/(.*)/[^/]*" "\\1" folder ${source})
  string(REPLACE "/" "_" folder ${folder})
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()
set(objects $<TARGET_OBJECTS:core>)

# Levels are linked in rising order. The linker keeps the first copy of an inline function, so no caller can reach a
# copy that was compiled for a higher level than its own.
macro(add_level name enumerator lanes)
  add_library(${name} OBJECT ${kernels})
  common_options(${name})
  precompile(${name} runtime/simd.h dense/dense.h)
  target_compile_definitions(${name} PRIVATE STRUCTSOLVE_LEVEL=${enumerator} STRUCTSOLVE_LANES=${lanes})
  gnu_options(${name} -ffp-contract=fast ${ARGN})
  list(APPEND objects $<TARGET_OBJECTS:${name}>)
endmacro()

add_level(baseline kBaseline ${STRUCTSOLVE_BASELINE_LANES})
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  if("avx2" IN_LIST STRUCTSOLVE_LEVELS)
    add_level(avx2 kAvx2 4 -mavx2 -mfma)
    target_compile_definitions(core PRIVATE STRUCTSOLVE_HAS_AVX2)
    if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
      # Few processors fall back on it.
      target_compile_options(baseline PRIVATE -Os)
    endif()
  endif()
  if("avx512" IN_LIST STRUCTSOLVE_LEVELS)
    add_level(avx512 kAvx512 8 -mavx512f -mavx512dq -mavx512vl -mfma)
    # zig turns off every feature that is not named, and some versions of clang have this one.
    if(CMAKE_SYSTEM_NAME STREQUAL "Generic" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 21)
      gnu_options(avx512 -mevex512)
    endif()
    target_compile_definitions(core PRIVATE STRUCTSOLVE_HAS_AVX512)
  endif()
endif()

if(wasm)
  list(FILTER hosts INCLUDE REGEX "/native/wasm/[^/]*$")
  add_executable(structsolve ${hosts} ${objects})
  common_options(structsolve)
  set_target_properties(structsolve PROPERTIES SUFFIX ".wasm")
  # The linker only warns of a mismatched signature, which is a trap at run time. -O1 here leaves out only
  # Binaryen's slow pass over the whole module.
  target_link_options(structsolve PRIVATE -O1 --no-entry -sSTANDALONE_WASM -sFILESYSTEM=0 -sALLOW_MEMORY_GROWTH
                      -sMAXIMUM_MEMORY=4GB -sSTACK_SIZE=1MB -Wl,--stack-first -Wl,--fatal-warnings
                      -sEXPORTED_FUNCTIONS=_allocate,_deallocate,_call,_results,_finish,_release)
  return()
endif()

list(FILTER hosts INCLUDE REGEX "/native/addon/[^/]*$")
add_library(addon OBJECT ${hosts} ${CMAKE_JS_SRC})
common_options(addon)
set_target_properties(addon PROPERTIES UNITY_BUILD ${STRUCTSOLVE_UNITY})
target_include_directories(addon SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(addon PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)

# zig brings each target's libraries, and scripts/support/cross.mjs gives the flags that make this a shared one.
if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
  add_executable(structsolve $<TARGET_OBJECTS:addon> ${objects})
  set_target_properties(structsolve PROPERTIES SUFFIX ".node")
  target_link_libraries(structsolve PRIVATE ${CMAKE_JS_LIB})
  return()
endif()

find_package(Threads REQUIRED)
add_library(structsolve SHARED $<TARGET_OBJECTS:addon> ${objects})
set_target_properties(structsolve PROPERTIES PREFIX "" SUFFIX ".node")
target_link_libraries(structsolve PRIVATE Threads::Threads ${CMAKE_DL_LIBS} ${CMAKE_JS_LIB})
if(STRUCTSOLVE_SANITIZE)
  target_link_options(structsolve PRIVATE -fsanitize=${STRUCTSOLVE_SANITIZE})
endif()
if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                          ${CMAKE_STATIC_LINKER_FLAGS})
endif()

# The published package has no benchmarks.
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/bench/limits/limits.cpp)
  add_executable(limits EXCLUDE_FROM_ALL bench/limits/limits.cpp ${objects})
  common_options(limits)
  gnu_options(limits -ffp-contract=fast)
  target_link_libraries(limits PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
endif()
