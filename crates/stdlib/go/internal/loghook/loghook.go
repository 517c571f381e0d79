// Package loghook joins log and log/internal.
package loghook

// Write is set along with the standard logger. It writes a line as if from the caller at pc.
var Write func(pc uintptr, message string) error
