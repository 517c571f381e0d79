// Package internal lets an installed Go's log/slog write through the standard logger.
package internal

import (
	"internal/loghook"
	"log"
)

var DefaultOutput = func(pc uintptr, data []byte) error {
	log.Default()
	return loghook.Write(pc, string(data))
}
