// Package embedfs builds the embed.FS of a //go:embed directive. The loader writes the calls.
package embedfs

import "unsafe"

// Of takes each file's name and then its contents. FS must be embed.FS, which is one pointer to that list.
func Of[FS any](pairs ...string) FS {
	list := &pairs
	return *(*FS)(unsafe.Pointer(&list))
}
