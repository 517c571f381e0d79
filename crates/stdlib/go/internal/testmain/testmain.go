// Package testmain joins package testing and the main function that gyre test generates.
package testmain

// ExitCode is the result of M.Run, for a TestMain that returns.
var ExitCode int
