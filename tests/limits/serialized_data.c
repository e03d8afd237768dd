/* The limits of serialized data, and which ways of loading it call functions. */
#include "harness.h"

static const char *maker_name;

/* Saves the object as a call of `maker_name`. If it has data, it holds itself. */
static int save(SGS_CTX, sgs_VarObj *self) {
    if (self->data) {
#if V14
        sgs_Serialize(C, sgs_MakeObjPtrNoRef(self));
#else
        sgs_PushGlobal(C, "saved");
        if (sgs_Serialize(C) != SGS_SUCCESS) return SGS_EINPROC;
#endif
    }
#if V14
    return sgs_SerializeObject(C, self->data != NULL, maker_name), SGS_SUCCESS;
#else
    return sgs_SerializeObject(C, self->data != NULL, maker_name);
#endif
}

static int make(SGS_CTX) {
    static sgs_ObjInterface interface = { .name = "saved", .serialize = (void *)save };
    void *data = sgs_StackSize(C) ? &interface : NULL;
    push_host_object(C, data, &interface);
    return 1;
}

static void names_of_makers(SGS_CTX) {
    char *longest = repeated("", "f", 254, ""), *too_long = repeated("", "f", 255, "");
    define(C, maker_name = longest, make);
    expect_output(C, "print typeof(unserialize(serialize(make())));", "saved");
    maker_name = too_long;
    expect_message(C, "serialize(make());", V14 ? "function name length exceeds 255" : "failed to serialize");
    free(longest);
    free(too_long);
}

static void *an_object_that_holds_itself(void *unused) {
    SGS_CTX = start();
    define(C, maker_name = "make", make);
    expect_message(C, "global saved = make(true); serialize(saved);", TOO_DEEP);
    expect_usable(C, "an object that holds itself");
    finish(C, "an object that holds itself");
    return NULL;
}

/* Each chain is far deeper than the stack would allow if a link took any of it. */
static void *deep_data(void *unused) {
    static const struct {
        const char *link, *follow;
    } CHAINS[] = {
        { "[a]", "a[0]" },
        { "{next = a}", "a.next" },
#if V14
        { "map{[1] = a}", "a[1]" },
        { "(function(b) { return function() use(b) { return b; }; })(a)", "a()" },
        { "paused(a)", "a.resume()" },
#endif
    };
    SGS_CTX = start();
#if V14
    run(C, "function hold(x) { yield(); return x; } function paused(x) { co = co_create(hold); co.resume(x); return co; }");
#endif
    for (size_t i = 0; i < COUNT(CHAINS); i++) {
        char code[400];
        snprintf(code, sizeof code, "a = 'end'; for (i = 0; i < 5000; i++) a = %s; a = unserialize(serialize(a));"
                 "for (i = 0; i < 5000; i++) a = %s; print a;", CHAINS[i].link, CHAINS[i].follow);
        expect_output(C, code, "end");
    }
    finish(C, "deep data");
    return NULL;
}

#if V14
static void names_in_sgson(SGS_CTX) {
    expect_output(C, "print dict_size(sgson_decode('{' $ string_repeat('k', 255) $ '=1}'));", "1");
    expect_message(C, "sgson_decode('{' $ string_repeat('k', 256) $ '=1}');", "failed to parse SGSON");
    expect_output(C, "name = string_repeat('f', 255); _G[name] = toint; print sgson_decode(name $ '(7)');", "7");
    expect_message(C, "name = string_repeat('f', 256); _G[name] = toint; sgson_decode(name $ '(7)');", "failed to parse SGSON");
}
#endif

static void loading_calls_functions(SGS_CTX) {
    maker_name = "announce";
    run(C, "include 'std/pickle'; function announce() { print 'called'; return []; }");
    expect_output(C, "unserialize(serialize(make()));", "called");
#if V14
    expect_output(C, "sgson_decode('announce()');", "called");
#endif
    run(C, "pickle_json_decode('announce()');");
    check(seen.messages[0] && !seen.output[0], "JSON should not call a function");
    /* Not even the functions that `unserialize` makes containers with. */
    expect_output(C, "global array = announce, array_sized = announce, dict = announce;"
                     "print pickle_json_decode('[{\"announce\": []}]').size;", "1");
}

int main(void) {
    SGS_CTX = start();
    define(C, "make", make);
    run(C, "include 'string';");
    names_of_makers(C);
#if V14
    names_in_sgson(C);
#endif
    loading_calls_functions(C);
    finish(C, "serialized data");
    on_stack(256 * KB, an_object_that_holds_itself);
    on_stack(256 * KB, deep_data);
    return done();
}
