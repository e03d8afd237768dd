// A C++ host: an engine that frees itself, a lambda as a script function, and exceptions kept out of the engine.
// Build: c++ host.cpp $(pkg-config --cflags --libs sgscript) -o host
#include <sgscript.h>

#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>

using Engine = std::unique_ptr<sgs_Context, decltype(&sgs_DestroyEngine)>;
using Function = std::function<int(sgs_Context *)>;

static int destroy_function(sgs_Context *, sgs_VarObj *object) {
    delete static_cast<Function *>(object->data);
    return SGS_SUCCESS;
}

// An exception must not leave a callback, so it becomes a script error here.
static int call_function(sgs_Context *C, sgs_VarObj *object) {
    try {
        return (*static_cast<Function *>(object->data))(C);
    } catch (const std::exception &error) {
        return sgs_Msg(C, SGS_ERROR, "%s", error.what());
    }
}

// Makes `function` a global. The script's last reference to it destroys it.
static void define(sgs_Context *C, const char *name, Function function) {
    static sgs_ObjInterface callable = [] {
        sgs_ObjInterface callbacks = {};
        callbacks.name = "host function";
        callbacks.destruct = destroy_function;
        callbacks.call = call_function;
        return callbacks;
    }();
    sgs_CreateObject(C, nullptr, new Function(std::move(function)), &callable);
    sgs_SetGlobalByName(C, name, sgs_StackItem(C, -1));
    sgs_Pop(C, 1);
}

int main() {
    std::map<std::string, sgs_Int> stock = {{"arrow", 12}, {"potion", 2}};
    Engine engine(sgs_CreateEngine(), sgs_DestroyEngine);
    if (!engine) return 1;

    define(engine.get(), "take", [&stock](sgs_Context *C) {
        char *item;
        sgs_Int count = 1;
        SGSFN("take");
        if (!sgs_LoadArgs(C, "s|i", &item, &count)) return 0;
        if (stock[item] < count) throw std::runtime_error(std::string("out of ") + item + "s");
        return sgs_PushInt(C, stock[item] -= count);
    });

    sgs_ExecString(engine.get(), "println(take('arrow', 5), ' arrows left');"
                                 "pcall(function() { take('potion', 3); }, function(level, text) { println(text); });");
    printf("the host sees %d arrows\n", static_cast<int>(stock["arrow"]));
}
