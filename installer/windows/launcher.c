/* Runs the bundled Python inside this process, so that the task bar shows Sympatry's own name and icon.
 * It is built twice: with WINDOWED as Sympatry.exe, and without as sympatry-console.exe. */

#define _WIN32_WINNT 0x0A00
#include <windows.h>

#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

enum { LONGEST_PATH = 32768 };
typedef int (*PythonMain)(int count, wchar_t **arguments);

static void complain(const wchar_t *text)
{
#ifdef WINDOWED
    MessageBoxW(NULL, text, L"Sympatry", MB_ICONERROR);
#else
    fwprintf(stderr, L"%ls\n", text);
#endif
}

static PythonMain load_python(void)
{
    static wchar_t path[LONGEST_PATH + MAX_PATH];
    if (!GetModuleFileNameW(NULL, path, LONGEST_PATH))
        return NULL;
    wcscpy(wcsrchr(path, L'\\'), L"\\runtime");
    AddDllDirectory(path); /* the libraries need the Visual C++ runtime that is there */
    wcscat(path, L"\\" PYTHON_DLL);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    return python ? (PythonMain)GetProcAddress(python, "Py_Main") : NULL;
}

int wmain(int count, wchar_t **given)
{
    PythonMain python_main = load_python();
    wchar_t **arguments = calloc(count + 3, sizeof *arguments);
    if (!python_main || !arguments) {
        complain(L"Sympatry cannot load its \"runtime\" folder, which must be beside it. If this is inside a zip file, "
                 L"right-click the zip file, choose Extract All, and start Sympatry from the new folder.");
        return 1;
    }
    arguments[0] = given[0];
    arguments[1] = L"-m";
    arguments[2] = L"main";
    for (int i = 1; i < count; i++)
        arguments[i + 2] = given[i];
    int status = python_main(count + 2, arguments);
#ifdef WINDOWED
    /* With no console a failure would be silent. A flag such as --self-test means that no one is there to click. */
    if (status && (count == 1 || given[1][0] != L'-'))
        complain(L"Sympatry had to stop. Your files are unchanged. To see why, open Self-test in Sympatry's folder "
                 L"or the Start menu. For the command line, use sympatry-console.exe.");
#endif
    return status;
}
