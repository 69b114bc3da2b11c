/* The native methods of varislot.JniBinding. Each calls the C ABI of a libvarislot that `open` has loaded. */
#include <jni.h>
#include <stdio.h>
#include <stdlib.h>

#include "varislot.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

#define METHOD(type, name, ...) \
    JNIEXPORT type JNICALL Java_varislot_JniBinding_##name(JNIEnv *env, __attribute__((unused)) jclass class, __VA_ARGS__)
#define CALL(library, name) ((__typeof__(&varislot_##name))function(library, "varislot_" #name))
#define JOB(handle) ((varislot_job *)(intptr_t)(handle))

typedef void (*any_function)(void);

static void fail(JNIEnv *env, const char *exception, const char *message) {
    jclass class = (*env)->FindClass(env, exception);
    if (class) (*env)->ThrowNew(env, class, message);
}

#ifdef _WIN32

static void *load(JNIEnv *env, const void *path) {
    char message[64];
    HMODULE library = LoadLibraryW(path);
    if (library) return library;
    snprintf(message, sizeof message, "Windows error %lu", GetLastError());
    fail(env, "java/lang/UnsatisfiedLinkError", message);
    return NULL;
}

static any_function function(jlong library, const char *name) {
    return (any_function)GetProcAddress((HMODULE)(intptr_t)library, name);
}

#else

static void *load(JNIEnv *env, const void *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library) fail(env, "java/lang/UnsatisfiedLinkError", dlerror());
    return library;
}

static any_function function(jlong library, const char *name) {
    return (any_function)dlsym((void *)(intptr_t)library, name);
}

#endif

/* Throws unless the status is VARISLOT_OK. */
static int succeeded(JNIEnv *env, jlong library, int32_t status) {
    if (status != VARISLOT_OK) fail(env, "java/lang/IllegalStateException", CALL(library, status_text)(status));
    return status == VARISLOT_OK;
}

static jbyteArray to_array(JNIEnv *env, const uint8_t *data, uint64_t length) {
    if (length > INT32_MAX) {
        fail(env, "java/lang/OutOfMemoryError", "a result is too large for an array");
        return NULL;
    }
    jbyteArray array = (*env)->NewByteArray(env, (jsize)length);
    if (array) (*env)->SetByteArrayRegion(env, array, 0, (jsize)length, (const jbyte *)data);
    return array;
}

/* The content of a Java array. `data` is NULL after an exception. */
struct borrowed {
    jbyteArray array;
    uint8_t *data;
    uint64_t length;
};

static struct borrowed borrow(JNIEnv *env, jbyteArray array) {
    if ((*env)->ExceptionCheck(env)) return (struct borrowed){array, NULL, 0};
    uint64_t length = (uint64_t)(*env)->GetArrayLength(env, array);
    return (struct borrowed){array, (uint8_t *)(*env)->GetByteArrayElements(env, array, NULL), length};
}

static void give_back(JNIEnv *env, struct borrowed bytes) {
    if (bytes.data) (*env)->ReleaseByteArrayElements(env, bytes.array, (jbyte *)bytes.data, JNI_ABORT);
}

/* `path` is in the system's encoding and ends in zeros. The library stays loaded. */
METHOD(jlong, open, jbyteArray path) {
    struct borrowed name = borrow(env, path);
    jlong library = name.data ? (jlong)(intptr_t)load(env, name.data) : 0;
    give_back(env, name);
    if (library && !function(library, "varislot_job_new")) {
        fail(env, "java/lang/UnsatisfiedLinkError", "it is not libvarislot");
    }
    return library;
}

METHOD(jlong, newJob, jlong library) {
    varislot_job *job = NULL;
    succeeded(env, library, CALL(library, job_new)(VARISLOT_ABI_VERSION, &job));
    return (jlong)(intptr_t)job;
}

METHOD(void, addDocument, jlong library, jlong job, jbyteArray name_array, jbyteArray content_array) {
    struct borrowed name = borrow(env, name_array);
    struct borrowed content = borrow(env, content_array);
    if (name.data && content.data) {
        int32_t status = CALL(library, job_add_document)(JOB(job), name.data, name.length, content.data, content.length);
        succeeded(env, library, status);
    }
    give_back(env, name);
    give_back(env, content);
}

struct listener {
    JNIEnv *env;
    jobject watcher;
    jmethodID may_go_on;
};

/* The library calls this on the thread that runs the job, so `env` is valid. An exception cancels, and stays pending. */
static int32_t report(void *user, const uint8_t *stage, uint64_t length, uint64_t done, uint64_t total) {
    struct listener *listener = user;
    JNIEnv *env = listener->env;
    jbyteArray name = (*env)->ExceptionCheck(env) ? NULL : to_array(env, stage, length);
    if (!name) return 1;
    jboolean goes_on = (*env)->CallBooleanMethod(env, listener->watcher, listener->may_go_on, name, (jlong)done, (jlong)total);
    (*env)->DeleteLocalRef(env, name);
    return (*env)->ExceptionCheck(env) || !goes_on;
}

METHOD(jint, runJob, jlong library, jlong job, jbyteArray request_array, jobject watcher) {
    jmethodID may_go_on = (*env)->GetMethodID(env, (*env)->GetObjectClass(env, watcher), "mayGoOn", "([BJJ)Z");
    struct listener listener = {env, watcher, may_go_on};
    struct borrowed request = borrow(env, request_array);
    int32_t status = VARISLOT_BAD_CALL;
    if (request.data && succeeded(env, library, CALL(library, job_set_progress)(JOB(job), report, &listener))) {
        status = CALL(library, job_run)(JOB(job), request.data, request.length);
        if (status > VARISLOT_INTERNAL_ERROR) succeeded(env, library, status);
    }
    give_back(env, request);
    return status;
}

METHOD(jbyteArray, result, jlong library, jlong job) {
    const uint8_t *data;
    uint64_t length;
    if (!succeeded(env, library, CALL(library, job_result)(JOB(job), &data, &length))) return NULL;
    return to_array(env, data, length);
}

METHOD(jlong, documentCount, jlong library, jlong job) {
    uint64_t count = 0;
    succeeded(env, library, CALL(library, job_document_count)(JOB(job), &count));
    return (jlong)count;
}

struct document {
    const uint8_t *name, *content;
    uint64_t name_length, length;
};

static int find_document(JNIEnv *env, jlong library, jlong job, jlong index, struct document *found) {
    int32_t status = CALL(library, job_document)(JOB(job), (uint64_t)index, &found->name, &found->name_length,
                                                 &found->content, &found->length);
    return succeeded(env, library, status);
}

METHOD(jbyteArray, documentName, jlong library, jlong job, jlong index) {
    struct document found;
    return find_document(env, library, job, index, &found) ? to_array(env, found.name, found.name_length) : NULL;
}

METHOD(jbyteArray, documentContent, jlong library, jlong job, jlong index) {
    struct document found;
    return find_document(env, library, job, index, &found) ? to_array(env, found.content, found.length) : NULL;
}

METHOD(void, freeJob, jlong library, jlong job) {
    succeeded(env, library, CALL(library, job_free)(JOB(job)));
}
