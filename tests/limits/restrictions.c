/* `sgs_Restrict` holds wherever a script reaches for an action from. */
#include "harness.h"
#include <dlfcn.h>
#include <unistd.h>

#define ALL_FLAGS (SGS_DENY_FILES | SGS_DENY_OS | SGS_DENY_NATIVE | SGS_DENY_BYTECODE)

#define SETUP \
    "include 'io', 'os', 'fmt'; io_file_write('there.sgs', 'print 1;'); global code = compile_sgs('print 1;');" \
    "io_file_write('compiled.sgc', code); io_file_write('module.so', '\x7f" "ELF is how a native module starts');" \
    "global file = io_file('there.sgs', FILE_READ), listing = io_dir('.'), saved = io_file_write;" \
    "global function_data = serialize(function() { print 1; });"

static const struct {
    unsigned flag;
    const char *name, *calls[64];
} DENIALS[] = {
    { SGS_DENY_FILES, "SGS_DENY_FILES", {
        "io_file_write('made', '')", "io_file_read('there.sgs')", "io_file_exists('there.sgs')", "io_stat('.')",
        "io_file_delete('there.sgs')", "io_rename('there.sgs', 'made')", "io_dir('.')", "io_dir_exists('.')",
        "io_dir_create('made')", "io_dir_delete('made')", "io_getcwd()", "io_setcwd('.')", "io_file('made', FILE_WRITE)",
        "io_file().open('made', FILE_WRITE)", "file.read(1)", "file.write('x')", "file.seek(0, SEEK_END)",
        "fmt_file_parser(file).read(1)", "foreach (name : listing) print name", "saved('made', '')", "read_stdin()",
        "include 'there'", "include_file('there.sgs')", "eval_file('there.sgs')", "include_shared('module.so')",
        "import_cfunc('module.so', 'f')", "eval('io_file_write(\"made\", \"\");')",
        "include_library('io', true); io_file_write('made', '')", "file.flush()", "file.setbuf(0)", "file.size",
        "include 'std/system'; system_open('made', 'w')", "include 'std/system'; system_temp_file()",
        "include 'std/system'; system_read_line(file)", "include 'std/system'; system_stdin.read(1)",
        "include 'std/system'; system_printf(file, 'x')", "include 'std/system'; system_prompt()",
#if V14
        "io_getexecpath()", "sys_curprocfile()", "sys_curprocdir()", "find_include_file('there')",
        "sym_get('io_file_write')('made', '')", "unserialize(serialize(saved))('made', '')",
        "sgson_decode('io_file_write(\"made\", \"\")')", "co_create(saved).resume('made', '')",
#endif
    } },
    { SGS_DENY_OS, "SGS_DENY_OS", {
        "os_command('touch made')", "os_getenv('TZ')", "os_putenv('MADE=1')", "os_set_locale(LC_ALL, 'C')", "app_exit(3)",
        "app_abort()", "eval('app_exit(3);')", "include 'std/system'; system_sleep(0.001)",
#if V14
        "sgson_decode('app_exit(3)')",
#endif
    } },
    { SGS_DENY_NATIVE, "SGS_DENY_NATIVE", {
        "include 'module'", "include_shared('module.so')", "import_cfunc('module.so', 'f')",
    } },
    { SGS_DENY_BYTECODE, "SGS_DENY_BYTECODE", {
        "eval(code)", "eval_file('compiled.sgc')", "include 'compiled'", "include_file('compiled.sgc')",
        "unserialize(function_data)",
    } },
};

static void each_action_is_denied(void) {
    for (size_t i = 0; i < COUNT(DENIALS); i++) {
        for (const char *const *call = DENIALS[i].calls; *call; call++) {
            SGS_CTX = start();
            char *code = repeated(*call, "", 0, ";");
            expect_output(C, SETUP, "");
            sgs_Restrict(C, DENIALS[i].flag);
            expect_message(C, code, DENIALS[i].name);
            check(seen.warnings > 0, "%s: should be a warning", code);
            check(!seen.output[0] && access("made", F_OK) && !getenv("MADE"), "%s: should have no effect", code);
            finish(C, code);
            free(code);
        }
    }
}

static void what_is_left(void) {
    SGS_CTX = start();
    run(C, SETUP);
    sgs_Restrict(C, ALL_FLAGS);
    expect_output(C, "include 'std/system'; println(1); system_printf(system_stdout, '2');", "1\n2");
    expect_output(C, "print ftime() >= 0, os_parse_time(0).year, os_get_locale(LC_ALL), rand() >= 0;", "true1970Ctrue");
    expect_output(C, "print compile_sgs('print 1;') === code, serialize(function() {}).length > 0;", "truetrue");
    expect_output(C, "include 'string', 'math'; print eval('return unserialize(serialize([2]));'), os_time() > 0;", "[2]true");
    forget();
    sgs_ExecFile(C, "there.sgs");
    sgs_Include(C, "there");
    check(!strcmp(seen.output, "11"), "the host should still load its own scripts");
    run(C, "global SGS_PATH = 'module.so';");
    sgs_Include(C, "trusted");
    check(strstr(seen.messages, "SGS_DENY_NATIVE") != NULL, "a script should not make the host load a module");
    forget();
    sgs_IncludeExt(C, "there", "?.sgs");
    check(!seen.messages[0], "a search path of the host's own should override the script's");
    sgs_Restrict(C, 0);
    expect_output(C, "eval(code); print file.read(5), os_getenv('MADE');", "1printnull");
    finish(C, "lifting restrictions");
}

static void bytecode_from_the_host(void) {
    SGS_CTX = start();
    char *bytecode;
    OutputSize size;
    sgs_Restrict(C, SGS_DENY_BYTECODE);
    check(sgs_Compile(C, "print 1;", 8, &bytecode, &size) == SGS_SUCCESS, "the host should still compile");
    forget();
    check(sgs_ExecBuffer(C, bytecode, size) < 0 && !seen.output[0], "the host's bytecode should not run");
    check(seen.warnings == 1 && strstr(seen.messages, "SGS_DENY_BYTECODE"), "a warning should name the flag");
    sgs_Free(C, bytecode);
    finish(C, "bytecode from the host");
}

/* The library itself serves as the module, as `sgs_StackSize` works as a function that returns its arguments. */
static void loaded_modules_stay(void) {
    SGS_CTX = start();
    Dl_info library;
    dladdr(dlsym(RTLD_DEFAULT, "sgs_Restrict"), &library);
    char *code = repeated("global identity = import_cfunc('", library.dli_fname, 1, "', 'sgs_StackSize');");
    expect_output(C, code, "");
    sgs_Restrict(C, ALL_FLAGS);
    expect_output(C, "print identity(7);", "7");
    finish(C, "loaded modules");
    free(code);
}

static void flags_replace_each_other_in_one_engine(void) {
    sgs_Context *other = start(), *C = start();
    run(C, SETUP);
    sgs_Restrict(C, SGS_DENY_FILES);
    expect_output(other, "include 'io'; print io_file_exists('there.sgs'), isset(_G, 'saved');", "truefalse");
    sgs_DestroyEngine(other);
    sgs_Restrict(C, SGS_DENY_OS);
    expect_output(C, "print io_file_exists('there.sgs');", "true");
    expect_message(C, "os_getenv('TZ');", "SGS_DENY_OS");
    finish(C, "replacing flags");
}

int main(void) {
    each_action_is_denied();
    what_is_left();
    bytecode_from_the_host();
    loaded_modules_stay();
    flags_replace_each_other_in_one_engine();
    return done();
}
