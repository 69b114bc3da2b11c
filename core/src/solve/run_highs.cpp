// Runs a HiGHS model behind a catch-all, because a C++ exception must not unwind into Rust or a host.

extern "C" {
int Highs_run(void *model);
int Highs_getModelStatus(const void *model);
int Highs_getIntInfoValue(const void *model, const char *name, int *value);
int Highs_getSolution(const void *model, double *columns, double *column_duals, double *rows, double *row_duals);

// Returns 0 if there is no solution, 1 for a solution in `values`, and 2 if that is proved optimal.
int varislot_run_highs(void *model, double *values) {
    const int error = -1, feasible = 2, optimal = 7;
    try {
        int solution = 0;
        if (Highs_run(model) == error || Highs_getIntInfoValue(model, "primal_solution_status", &solution) == error ||
            solution != feasible || Highs_getSolution(model, values, nullptr, nullptr, nullptr) == error) {
            return 0;
        }
        return Highs_getModelStatus(model) == optimal ? 2 : 1;
    } catch (...) {
        return 0;
    }
}
}

#ifdef __MINGW32__
// When a thread ends, MinGW frees its thread-local objects and only then runs their destructors (GCC bug 83562), which
// corrupts the heap. The one such object here is HiGHS's task scheduler, and highs_run.rs empties that after each run.
// So this takes the place of the C++ runtime's function, and registers nothing. It is not exported to a host.
extern "C" int __cxa_thread_atexit(void (*)(void *), void *, void *) { return 0; }
#endif
