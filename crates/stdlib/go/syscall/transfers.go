package syscall

import "internal/sys"

func readWaiting(fd int, p []byte) (n int, err error) {
	for n = sys.Read(fd, p); n == -int(EAGAIN); n = sys.Read(fd, p) {
		sys.Wait(fd, false, -1)
	}
	return count(n)
}

func writeWaiting(fd int, p []byte) (n int, err error) {
	for {
		written := sys.Write(fd, p[n:])
		if written == -int(EAGAIN) {
			sys.Wait(fd, true, -1)
		} else if written < 0 {
			return count(written)
		} else if n += written; n == len(p) {
			return n, nil
		}
	}
}
