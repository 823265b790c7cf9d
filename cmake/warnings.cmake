function(tgcscan_enable_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor -Wdouble-promotion -Wimplicit-fallthrough
    $<$<BOOL:${TGCSCAN_WERROR}>:-Werror>)
endfunction()
