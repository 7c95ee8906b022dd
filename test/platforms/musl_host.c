// Stands in for a runtime where none for musl is to be had: musl's own loader resolves every symbol
// of the addon named by $ADDON, and runs its constructors. Node-API is linked in as empty stubs.
// Without musl's headers and start files, this declares what it needs and starts itself.
void* dlopen(const char* file, int mode);
void* dlsym(void* library, const char* name);
char* dlerror(void);
char* getenv(const char* name);
int printf(const char* format, ...);
void exit(int status);

enum { kResolveNow = 2 };

void start(void) {
  void* addon = dlopen(getenv("ADDON"), kResolveNow);
  void* version = addon ? dlsym(addon, "node_api_module_get_api_version_v1") : addon;
  if (version) {
    printf("Node-API %d\n", ((int (*)(void))version)());
  } else {
    printf("%s\n", dlerror());
  }
  exit(!version);
}
