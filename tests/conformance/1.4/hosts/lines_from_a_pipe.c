/* The standard input cannot seek, and each call reads it through a new file object. Its mark still counts once. */
#include <stdio.h>
#include <unistd.h>
#include <sgscript.h>

static void show(const char *bytes, size_t size) {
    int ends[2];
    if (pipe(ends) != 0 || write(ends[1], bytes, size) < 0) return;
    dup2(ends[0], STDIN_FILENO);
    close(ends[0]);
    close(ends[1]);
    clearerr(stdin);
    sgs_Context *C = sgs_CreateEngine();
    sgs_ExecString(C, "include 'std/system'; lines = [system_read_line(system_stdin)];"
                      "while ((line = system_read_line()) !== null) lines.push(line); println(sgson_encode(lines));");
    sgs_DestroyEngine(C);
}

#define SHOW(text) show(text, sizeof text - 1)

int main(void) {
    SHOW("\xEF\xBB\xBFx\r\xEF\xBB\xBFy\r\nz");
    SHOW("\xFF\xFEx\0\r\0\n\0y\0\r\0z\0");
    return 0;
}
