/* Preloaded into the command to disturb saving. FAULT is one of these words and a number N.
   kill, stop, fail: at the Nth rename onto an .arxml file the process dies, or halts, or the rename fails.
   busy: the first N such renames are blocked.
   step: the process dies before its Nth rename, link or removal of any file.
   full: at the Nth new file the disk is full.
   edit: at the Nth lock, someone appends to the file that EDITED names. That also happens while a rename is blocked.
   With NO_LOCKS set, the file system has no locks, and with NO_LINKS no hard links. */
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

/* How many more events of this kind there are until the fault: 0 at the fault, and below 0 after it or without one. */
static int countdown(const char *kind) {
    static int seen;
    const char *fault = getenv("FAULT");
    return fault && strncmp(fault, kind, 4) == 0 ? atoi(fault + 4) - ++seen : -1;
}

static int strikes(const char *kind) {
    return countdown(kind) == 0;
}

static void edit(void) {
    FILE *file = getenv("EDITED") ? fopen(getenv("EDITED"), "a") : NULL;
    if (file) {
        fputs("<!-- edited -->", file);
        fclose(file);
    }
}

static int ends_with(const char *text, const char *end) {
    return strlen(text) >= strlen(end) && strcmp(text + strlen(text) - strlen(end), end) == 0;
}

int rename(const char *from, const char *to) {
    if (ends_with(to, ".arxml") && strikes("kill")) raise(SIGKILL);
    if (ends_with(to, ".arxml") && strikes("fail")) return errno = EACCES, -1;
    if (ends_with(to, ".arxml") && strikes("stop")) raise(SIGSTOP);
    if (ends_with(to, ".arxml") && countdown("busy") >= 0) return edit(), errno = EBUSY, -1;
    if (strikes("step")) raise(SIGKILL);
    return REAL(rename)(from, to);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    if (strikes("step")) raise(SIGKILL);
    if (getenv("NO_LINKS")) return errno = EPERM, -1;
    return REAL(linkat)(from_folder, from, to_folder, to, flags);
}

int unlink(const char *path) {
    if (strikes("step")) raise(SIGKILL);
    return REAL(unlink)(path);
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
    if (strikes("edit")) edit();
    if (getenv("NO_LOCKS")) return errno = ENOLCK, -1;
    return REAL(flock)(descriptor, operation);
}
