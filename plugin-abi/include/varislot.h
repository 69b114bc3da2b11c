/* libvarislot. Generated from plugin-abi/src/c_api.rs; see docs/embedding.md. MIT OR Apache-2.0. */

#ifndef VARISLOT_H
#define VARISLOT_H

#include <stdint.h>

/**
 * The version of the C ABI. It rises when functions are added; a host built for an earlier one keeps working.
 */
#define VARISLOT_ABI_VERSION 1

/**
 * Done.
 */
#define VARISLOT_OK 0

/**
 * No feasible schedule, or violations were found. The result says which.
 */
#define VARISLOT_REJECTED 1

/**
 * A faulty request or input, or a file that could not be saved. The result says which.
 */
#define VARISLOT_BAD_INPUT 2

/**
 * The run was cancelled, and nothing was written.
 */
#define VARISLOT_CANCELLED 3

/**
 * A fault in varislot itself. The job can still be read and freed.
 */
#define VARISLOT_INTERNAL_ERROR 4

/**
 * A NULL pointer, a name that is not UTF-8, an index out of range, or a call at the wrong time.
 */
#define VARISLOT_BAD_CALL 5

/**
 * The host was built for an ABI version that this library does not have.
 */
#define VARISLOT_INCOMPATIBLE 6

/**
 * One request with its documents and its result. It runs once. Different jobs may run at the same time.
 */
typedef struct varislot_job varislot_job;

/**
 * Called on the thread that runs the job: once at the start, then about every 50 ms. `total` is 0 where a stage
 * has no steps. `stage` is valid during the call only. Return 0 to go on and anything else to cancel.
 */
typedef int32_t (*varislot_progress)(void *user,
                                     const uint8_t *stage,
                                     uint64_t stage_length,
                                     uint64_t done,
                                     uint64_t total);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The newest ABI version that the library has.
 */
uint32_t varislot_abi_version(void);

/**
 * What a status means, as static text that ends in a zero byte.
 */
const char *varislot_status_text(int32_t status);

/**
 * Makes a job. Pass `VARISLOT_ABI_VERSION`, so that a library that is too old can refuse.
 *
 * # Safety
 * `job` is a place for the handle, which is set to NULL on failure.
 */
int32_t varislot_job_new(uint32_t abi_version, struct varislot_job **job);

/**
 * Copies a document into the job. In the request its name is used as a path, and wins over a file of that name.
 *
 * # Safety
 * `job` is a live handle, and each buffer has the given length.
 */
int32_t varislot_job_add_document(struct varislot_job *job,
                                  const uint8_t *name,
                                  uint64_t name_length,
                                  const uint8_t *data,
                                  uint64_t length);

/**
 * Sets the progress callback. `user` is only passed on, and may be NULL.
 *
 * # Safety
 * `job` is a live handle. The callback does not unwind or jump out.
 */
int32_t varislot_job_set_progress(struct varislot_job *job, varislot_progress callback, void *user);

/**
 * Runs a UTF-8 JSON request and returns its status. No thread of the run is left when it returns.
 *
 * # Safety
 * `job` is a live handle, and `request` has the given length.
 */
int32_t varislot_job_run(struct varislot_job *job, const uint8_t *request, uint64_t length);

/**
 * Asks the job to stop. Any thread may call this, before or during the run.
 *
 * # Safety
 * `job` is a live handle.
 */
int32_t varislot_job_cancel(const struct varislot_job *job);

/**
 * The result of the run: one UTF-8 JSON object, with no zero byte after it, valid until the job is freed.
 *
 * # Safety
 * `job` is a live handle, and `data` and `length` are places to write to.
 */
int32_t varislot_job_result(const struct varislot_job *job,
                            const uint8_t **data,
                            uint64_t *length);

/**
 * How many documents an `in_memory` request made.
 *
 * # Safety
 * `job` is a live handle, and `count` is a place to write to.
 */
int32_t varislot_job_document_count(const struct varislot_job *job, uint64_t *count);

/**
 * The name and bytes of one of those documents, valid until the job is freed.
 *
 * # Safety
 * `job` is a live handle, and the other pointers are places to write to.
 */
int32_t varislot_job_document(const struct varislot_job *job,
                              uint64_t index,
                              const uint8_t **name,
                              uint64_t *name_length,
                              const uint8_t **data,
                              uint64_t *length);

/**
 * Frees the job with its result and documents. A job that is running is not freed.
 *
 * # Safety
 * `job` is a live handle that no other thread is about to use.
 */
int32_t varislot_job_free(struct varislot_job *job);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* VARISLOT_H */
