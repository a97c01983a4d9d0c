// glibc 2.38 has new versions of fmod and fmodf. A binary that is linked with them does not start on Raspberry Pi OS 12.
// The linker's --wrap sends the runtime's calls here, and these call the first versions, which every glibc has.
#ifdef __aarch64__
#define FIRST_VERSION "GLIBC_2.17"
#else
#define FIRST_VERSION "GLIBC_2.2.5"
#endif

double first_fmod(double x, double y);
float first_fmodf(float x, float y);
__asm__(".symver first_fmod, fmod@" FIRST_VERSION);
__asm__(".symver first_fmodf, fmodf@" FIRST_VERSION);

double __wrap_fmod(double x, double y) { return first_fmod(x, y); }
float __wrap_fmodf(float x, float y) { return first_fmodf(x, y); }
