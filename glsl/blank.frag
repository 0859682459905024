// For the pass that writes only depth.

void main() {}
