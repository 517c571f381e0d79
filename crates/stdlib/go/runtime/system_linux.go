package runtime

const GOOS string = "linux"
