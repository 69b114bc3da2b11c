/* Preloaded into the command to make saving fail. FAULT is "kill N", "fail N", "edit N" or "full N":
   at the Nth rename onto an .arxml file the process dies, or the rename fails; at the Nth new file the disk is full;
   or, when the Nth folder is locked, someone appends to the file that EDITED names. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int strikes(const char *kind) {
    static int seen;
    const char *fault = getenv("FAULT");
    return fault && strncmp(fault, kind, 4) == 0 && ++seen == atoi(fault + 4);
}

static int ends_with(const char *text, const char *end) {
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

int rename(const char *from, const char *to) {
    if (ends_with(to, ".arxml") && strikes("kill")) raise(SIGKILL);
    if (ends_with(to, ".arxml") && strikes("fail")) return errno = EACCES, -1;
    return REAL(rename)(from, to);
}

ssize_t write(int descriptor, const void *data, size_t length) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    if (readlink(link, path, sizeof path - 1) > 0 && ends_with(path, ".varislot-new") && strikes("full")) {
        return errno = ENOSPC, -1;
    }
    return REAL(write)(descriptor, data, length);
}

int flock(int descriptor, int operation) {
    FILE *file = strikes("edit") ? fopen(getenv("EDITED"), "a") : NULL;
    if (file) {
        fputs("<!-- edited -->", file);
        fclose(file);
    }
    return REAL(flock)(descriptor, operation);
}
