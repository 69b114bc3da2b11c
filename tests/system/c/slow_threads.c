/* Preloaded into the command. Threads that other threads start are slow to end, as with thread-local destructors.
   At the exit it says how many have ended. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static _Atomic int started, ended;

struct task {
    void *(*work)(void *);
    void *argument;
    int is_slow;
};

static void *run_task(void *given) {
    struct task task = *(struct task *)given;
    free(given);
    void *result = task.work(task.argument);
    if (task.is_slow) usleep(300000);
    ended++;
    return result;
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*work)(void *), void *argument) {
    struct task *task = malloc(sizeof *task);
    *task = (struct task){work, argument, gettid() != getpid()};
    started++;
    return ((__typeof__(&pthread_create))dlsym(RTLD_NEXT, "pthread_create"))(thread, attributes, run_task, task);
}

__attribute__((destructor)) static void count(void) {
    fprintf(stderr, "%d threads started, %d ended\n", started, ended);
}
