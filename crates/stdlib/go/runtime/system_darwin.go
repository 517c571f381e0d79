package runtime

const GOOS string = "darwin"
