cmake_minimum_required(VERSION 3.18)
project(bddeval LANGUAGES CXX)

option(BDDEVAL_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 17)
find_package(Python 3.11 COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT} REQUIRED)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

set(KERNEL bddeval/kernel)
file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS ${KERNEL}/*.cpp)
# STABLE_ABI takes effect only where the wheel asks for it, with wheel.py-api.
nanobind_add_module(_kernel NOMINSIZE STABLE_ABI ${SOURCES})
target_include_directories(_kernel PRIVATE ${KERNEL})
target_link_libraries(_kernel PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
target_compile_options(_kernel PRIVATE -Wall -Wextra -Wno-psabi)
# Fused multiply-adds would make the last bit of mre depend on the processor.
target_compile_options(_kernel PRIVATE -ffp-contract=off)
if(BDDEVAL_SANITIZE)
  target_compile_options(_kernel PRIVATE -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_definitions(_kernel PRIVATE _GLIBCXX_ASSERTIONS BDDEVAL_CHECKED)
  target_link_options(_kernel PRIVATE -fsanitize=address,undefined)
endif()
install(TARGETS _kernel LIBRARY DESTINATION ${KERNEL})
