/* Coroutines in a game loop: threads that the engine schedules, and a cutscene that the host resumes itself.
   Build: cc game_loop.c $(pkg-config --cflags --libs sgscript) -o game_loop */
#include <sgscript.h>

#define SECONDS_PER_FRAME 0.25

static const char script[] =
    "function patrol(name, seconds) {\n"
    "    for (step = 1; step <= 2; step++) { yield(seconds); println('  ', name, ' takes step ', step); }\n"
    "}\n"
    "function door(opened) { sync(opened); println('  the door creaks'); }\n"
    "function start(opened) { thread patrol('the guard', 0.5); thread door(opened); }\n"
    "function cutscene() { println('  the hero says ', ask('Who goes there?')); }\n";

/* ask(question): pauses the script, which yields the question. What the host resumes it with is the result. */
static int ask(sgs_Context *C) {
    SGSFN("ask");
    if (!sgs_LoadArgs(C, "?s.")) return 0;
    if (!sgs_PauseState(C)) return sgs_Msg(C, SGS_WARNING, "the script cannot pause here");
    return 1;
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine(), *scene;
    sgs_Variable opened;
    int frame = 0;
    if (!C) return 1;
    sgs_SetGlobalByName(C, "ask", sgs_MakeCFunc(ask));
    if (SGS_FAILED(sgs_ExecString(C, script))) return 1;

    /* The event stays on the stack, which keeps it alive through any collection. */
    sgs_CreateEvent(C, NULL);
    opened = sgs_StackItem(C, -1);
    sgs_PushVariable(C, opened);
    sgs_GlobalCall(C, "start", 1, 0);

    /* A context of its own lets the cutscene pause while everything else runs. */
    scene = sgs_ForkState(C, 0);
    if (!scene) return 1;
    sgs_GlobalCall(scene, "cutscene", 0, 1);
    printf("the cutscene asks: %s\n", sgs_ToString(scene, -1));
    sgs_Pop(scene, 1);

    do {
        printf("frame %d\n", ++frame);
        if (frame == 1) {
            sgs_PushString(scene, "a friend");
            sgs_ResumeStateExp(scene, 1, 0);
        }
        if (frame == 3) sgs_EventState(C, opened, SGS_TRUE);
    } while (sgs_ProcessSubthreads(C, SECONDS_PER_FRAME) > 0);

    sgs_ReleaseState(scene);
    sgs_DestroyEngine(C);
    return 0;
}
