/* The system maps code in runs of 64 KB, so scattered functions that a program never calls still cost it memory.
   This sorts them by how many programs do. The first pattern that matches a function places it, and a pattern that
   matches nothing does no harm. */
SECTIONS { .gcc_except_table : { *(.gcc_except_table .gcc_except_table.*) } } INSERT AFTER .eh_frame;

SECTIONS {
  .text.start : {
    *(.text.*raw_vec* .text.*foldhash* .text.*hash_one* .text.*crc32fast* .text.*std_detect* .text.*xgetbv*)
    *(.text.*std*getenv* .text.*init_wrapper* .text.*Timespec* .text.*__rustc*)
    *(.text.sgs_CreateEngine* .text.sgs_DestroyEngine .text.sgs_Eval* .text.sgs_AdjustStack .text.*create_engine*)
    *(.text.*drop_in_place*message..Trap* .text.*dec2flt*)
    *(.text.*sgs_stdlib*4load* .text.*install_array_class* .text.*file_system* .text.*sgs_stdlib*printing*)
  }
} INSERT AFTER .init;

SECTIONS {
  .text.rare : {
    *(.text.*gimli* .text.*addr2line* .text.*miniz_oxide* .text.*rustc_demangle* .text.*std*backtrace*)
    *(.text.*sgs_stdlib*extras* .text.*sgs_stdlib*serialize* .text.*sgs_tooling* .text.*v09*)
    *(.text.*sgs_stdlib3fmt* .text.*sgs_stdlib2io* .text.*sgs_stdlib2os* .text.*sgs_stdlib2re*)
    *(.text.*sgs_regex* .text.*regex_automata* .text.srx_* .text.sgs_vht_*)
    *(.text.*sgs_compiler*listing* .text.*sgs_compiler*original* .text.*core*slice*sort*)
    *(.text.*core*num* .text.*core3fmt* .text.*core..fmt* .text.*sgs_vm*Text* .text.*sgs_vm*message*)
    *(.text.*sgs_vm*dump* .text.*sgs_vm*snapshot* .text.*sgs_vm*observer* .text.*sgs_stdlib*statistics*)
    *(.text.*sgs_vm6object8instance* .text.*sgs_vm6object8behavior* .text.*sgs_vm6object7wrapper* .text.*sgscript4util* .text.*sgs_ffi4sort*)
    *(.text.*std*panicking* .text.*compiler_builtins4math* .text.*sgs_stdlib4core8messages*)
  }
} INSERT BEFORE .init;

SECTIONS {
  .text.common : {
    *(.text.*call_once* .text.*OnceCell* .text.*hashbrown* .text.*drop_in_place* .text.*sgs_stdlib*include*)
    *(.text.*sgs_stdlib*eval* .text.*sgs_compiler* .text.*sgs_vm*)
    *(.text.*memchr*x86_64*memchr* .text.*GenericShunt* .text.*push_mut* .text.*rfold* .text.*type_id*)
    *(.text.*sgs_stdlib4core5paths* .text.*sgs_stdlib4math* .text.floor .text.*sgs_stdlib4core5array*)
    *(.text.*sgs_stdlib4core10conversion* .text.*sgs_stdlib4core8ordering*)
    *(.text.*memchr* .text.*from_utf8* .text.*try_fold* .text.*sgs_stdlib6string*)
  }
} INSERT BEFORE .text;
