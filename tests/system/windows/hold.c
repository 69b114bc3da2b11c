/* Keeps a file open as an editor or a virus scanner does, until its standard input ends: hold FILE [alone].
   Others may read the file, unless `alone` is given, but not rename or delete it. */
#include <stdio.h>
#include <windows.h>

int main(int count, char **arguments) {
    DWORD sharing = count > 2 ? 0 : FILE_SHARE_READ | FILE_SHARE_WRITE;
    if (CreateFileA(arguments[1], GENERIC_READ, sharing, NULL, OPEN_ALWAYS, 0, NULL) == INVALID_HANDLE_VALUE) return 1;
    puts("held");
    fflush(stdout);
    getchar();
    return 0;
}
