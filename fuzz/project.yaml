language: c++
base_os_version: ubuntu-24-04
# The memory sanitizer would need every library built with it.
sanitizers:
  - address
  - undefined
