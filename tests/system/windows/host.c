/* A C host that loads the DLL, runs a request on several threads, and unloads it again: host DLL REQUEST.json [impatient].
   With `impatient`, a run that has to wait says so and is cancelled. The exit status is that of the runs. */
#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <windows.h>

#include "varislot.h"

#define CALL(name) ((__typeof__(&varislot_##name))(void (*)(void))GetProcAddress(library, "varislot_" #name))
#define THREADS 3
/* A heap that is damaged when a thread ends may take several rounds to show it. */
#define ROUNDS 12

static HMODULE library;
static uint8_t request[4096];
static size_t request_length;
static int is_impatient;

static int32_t cancel_waiting(void *user, const uint8_t *stage, uint64_t length, uint64_t done, uint64_t total) {
    assert(user == NULL && done <= total);
    int is_waiting = length > 7 && memcmp(stage, "waiting", 7) == 0;
    if (is_waiting) printf("%.*s\n", (int)length, stage);
    return is_waiting;
}

static DWORD WINAPI run(void *unused) {
    varislot_job *job;
    assert(CALL(job_new)(VARISLOT_ABI_VERSION, &job) == VARISLOT_OK);
    if (is_impatient) assert(CALL(job_set_progress)(job, cancel_waiting, unused) == VARISLOT_OK);
    int32_t status = CALL(job_run)(job, request, request_length);
    assert(CALL(job_free)(job) == VARISLOT_OK);
    return (DWORD)status;
}

/* All must end with the same status, which is returned. */
static DWORD run_on_threads(void) {
    HANDLE threads[THREADS];
    DWORD statuses[THREADS];
    for (int index = 0; index < THREADS; index++) assert((threads[index] = CreateThread(NULL, 0, run, NULL, 0, NULL)));
    WaitForMultipleObjects(THREADS, threads, TRUE, INFINITE);
    for (int index = 0; index < THREADS; index++) {
        assert(GetExitCodeThread(threads[index], &statuses[index]) && statuses[index] == statuses[0]);
        CloseHandle(threads[index]);
    }
    return statuses[0];
}

int main(int count, char **arguments) {
    assert(count >= 3);
    is_impatient = count > 3;
    FILE *file = fopen(arguments[2], "rb");
    assert(file && (request_length = fread(request, 1, sizeof request, file)) > 0 && fclose(file) == 0);

    DWORD status = VARISLOT_OK;
    for (int round = 0; round < ROUNDS && status == VARISLOT_OK; round++) {
        assert((library = LoadLibraryA(arguments[1])) && CALL(abi_version)() >= VARISLOT_ABI_VERSION);
        status = run_on_threads();
        assert(FreeLibrary(library) && GetModuleHandleA("varislot.dll") == library);
    }
    return (int)status;
}
