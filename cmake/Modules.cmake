# The compiler settings of every target in the project.
function(quantree_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # A squared distance is defined without fused multiply-adds, so the compiler may not add any.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno
                                           -Wall -Wextra -Wpedantic -Wshadow)
  # A project that includes this one without a build type would get a search many times slower.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O2>)
  if(QUANTREE_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(QUANTREE_SANITIZE)
    set(flags -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    target_compile_options(${target} PRIVATE ${flags} -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC ${flags})
  elseif(QUANTREE_SANITIZE_THREADS)
    target_compile_options(${target} PRIVATE -fsanitize=thread)
    target_link_options(${target} PUBLIC -fsanitize=thread)
  endif()
endfunction()

# For a target without a hot loop, where full optimisation would only lengthen the build.
function(quantree_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# Lets `target` use the listed modules, with the headers in their internal/. Their src/, and the
# private headers of any other module, are not on its include path.
function(quantree_use target)
  foreach(module IN LISTS ARGN)
    target_link_libraries(${target} PUBLIC quantree_${module})
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/${module}/internal)
  endforeach()
  target_link_libraries(${target} PRIVATE fmt::fmt Boost::headers)
endfunction()

# quantree_module(<name> SOURCES <file in src/>... [USES <module>...])
function(quantree_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  list(TRANSFORM arg_SOURCES PREPEND src/)
  add_library(quantree_${name} STATIC ${arg_SOURCES})
  target_include_directories(quantree_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    PRIVATE internal src)
  quantree_configure(quantree_${name})
  quantree_use(quantree_${name} ${arg_USES})
endfunction()
