/* A C host that loads libvarislot with dlopen: host LIBRARY EXAMPLE.arxml RING.json. It prints nothing unless it fails. */
#define _GNU_SOURCE
#include <assert.h>
#include <dirent.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "varislot.h"

#define CALL(name) ((__typeof__(&varislot_##name))dlsym(library, "varislot_" #name))
#define TEXT(text) (const uint8_t *)(text), strlen(text)

static void *library;
static char *example, *ring;
static const char *const SCHEDULE = "{\"command\": \"schedule\", \"inputs\": [\"in\"], \"in_memory\": true}";

static char *read_file(const char *path) {
    char *text = NULL;
    size_t size = 0;
    FILE *file = fopen(path, "rb");
    assert(file && getdelim(&text, &size, '\0', file) > 0 && fclose(file) == 0);
    return text;
}

static int threads(void) {
    int count = 0;
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *entry; (entry = readdir(tasks));) count += entry->d_name[0] != '.';
    closedir(tasks);
    return count;
}

static varislot_job *job_with(const char *document) {
    varislot_job *job;
    assert(CALL(job_new)(VARISLOT_ABI_VERSION, &job) == VARISLOT_OK);
    assert(CALL(job_add_document)(job, TEXT("in"), TEXT(document)) == VARISLOT_OK);
    return job;
}

/* Runs the request and frees the job. The result must have the phrase. */
static void expect(varislot_job *job, const char *request, int32_t status, const char *phrase, uint64_t documents) {
    const uint8_t *data, *name;
    uint64_t length, name_length, count;
    assert(CALL(job_run)(job, TEXT(request)) == status);
    assert(CALL(job_run)(job, TEXT(request)) == VARISLOT_BAD_CALL);
    assert(CALL(job_result)(job, &data, &length) == VARISLOT_OK && memmem(data, length, TEXT(phrase)));
    assert(CALL(job_document_count)(job, &count) == VARISLOT_OK && count == documents);
    assert(CALL(job_document)(job, count, &name, &name_length, &data, &length) == VARISLOT_BAD_CALL);
    if (count > 0) {
        assert(CALL(job_document)(job, 0, &name, &name_length, &data, &length) == VARISLOT_OK);
        assert(name_length == 2 && memcmp(name, "in", 2) == 0 && length > 100);
    }
    assert(CALL(job_free)(job) == VARISLOT_OK);
}

/* The ring needs HiGHS, to prove that ten slots are the least. */
static void *schedule_both(void *unused) {
    expect(job_with(example), SCHEDULE, VARISLOT_OK, "\"slots\":5", 1);
    expect(job_with(ring), SCHEDULE, VARISLOT_OK, "\"lower_bound\":10", 1);
    return unused;
}

static int32_t cancel_from_callback(void *job, const uint8_t *stage, uint64_t length, uint64_t done, uint64_t total) {
    assert(stage && length > 0 && done <= total && gettid() == getpid());
    assert(CALL(job_free)(job) == VARISLOT_BAD_CALL);
    return 1;
}

static void misuse(void) {
    varislot_job *job = job_with(example), *refused = job;
    const uint8_t *data;
    uint64_t length;
    assert(CALL(job_new)(VARISLOT_ABI_VERSION + 1, &refused) == VARISLOT_INCOMPATIBLE && refused == NULL);
    assert(strstr(CALL(status_text)(VARISLOT_INCOMPATIBLE), "ABI version"));
    const int32_t statuses[] = {
        CALL(job_new)(VARISLOT_ABI_VERSION, NULL),
        CALL(job_add_document)(NULL, TEXT("a"), TEXT("b")),
        CALL(job_add_document)(job, NULL, 1, TEXT("b")),
        CALL(job_add_document)(job, TEXT("a"), NULL, 0),
        CALL(job_add_document)(job, TEXT("\xff"), TEXT("b")),
        CALL(job_set_progress)(job, NULL, NULL),
        CALL(job_set_progress)(NULL, cancel_from_callback, NULL),
        CALL(job_run)(NULL, TEXT("{}")),
        CALL(job_run)(job, NULL, 0),
        CALL(job_cancel)(NULL),
        CALL(job_result)(job, &data, &length),
        CALL(job_result)(NULL, &data, &length),
        CALL(job_document_count)(job, NULL),
        CALL(job_document)(NULL, 0, &data, &length, &data, &length),
        CALL(job_free)(NULL),
    };
    for (size_t index = 0; index < sizeof statuses / sizeof *statuses; index++) assert(statuses[index] == VARISLOT_BAD_CALL);
    expect(job, "{\xff", VARISLOT_BAD_INPUT, "the request is faulty", 0);
}

int main(int count, char **arguments) {
    assert(count == 4);
    example = read_file(arguments[2]);
    ring = read_file(arguments[3]);
    for (int round = 0; round < 3; round++) {
        pthread_t workers[3];
        assert((library = dlopen(arguments[1], RTLD_NOW | RTLD_LOCAL)) && CALL(abi_version)() >= VARISLOT_ABI_VERSION);
        for (int index = 0; index < 3; index++) assert(pthread_create(&workers[index], NULL, schedule_both, NULL) == 0);
        for (int index = 0; index < 3; index++) assert(pthread_join(workers[index], NULL) == 0);
        misuse();
        expect(job_with(example), "{\"command\": \"check\", \"inputs\": [\"in\"]}", VARISLOT_REJECTED, "overlaps", 0);

        varislot_job *job = job_with(example);
        assert(CALL(job_set_progress)(job, cancel_from_callback, job) == VARISLOT_OK);
        expect(job, SCHEDULE, VARISLOT_CANCELLED, "cancelled", 0);
        assert(CALL(job_cancel)(job = job_with(example)) == VARISLOT_OK);
        expect(job, SCHEDULE, VARISLOT_CANCELLED, "cancelled", 0);

        /* The kernel lists a joined thread for a moment longer. */
        for (int wait = 0; wait < 500 && threads() > 1; wait++) usleep(10000);
        assert(threads() == 1 && dlclose(library) == 0);
    }
    free(example);
    free(ring);
    return 0;
}
