/* After a library or a function was not found, the host can ask the system's loader why. */
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <sgscript.h>

static void explain(const char *what, const char *name) {
    const char *reason = dlerror();
    printf("%s: %s\n", what, reason && strstr(reason, name) ? "named by dlerror" : "no reason");
}

int main(void) {
    void *address;
    FILE *file = fopen("damaged.so", "w");
    fputs("not a library", file);
    fclose(file);

    printf("%d\n", sgsXPC_GetProcAddress("./damaged.so", "f", &address));
    explain("a damaged library", "damaged.so");
    printf("%d\n", sgsXPC_GetProcAddress("./provider.so", "absent", &address));
    explain("a missing function", "absent");

    /* In 1.4 a module's functions are there for the modules that follow it. */
    printf("global: %d\n", dlsym(dlopen(NULL, RTLD_NOW), "provided_number") != NULL);
    return 0;
}
