package io

import "sync"

// pipe lends the writer's bytes to readers until they have taken them all.
type pipe struct {
	turn sync.Mutex // held by the one writer whose bytes are on offer

	lock              sync.Mutex
	changed           sync.Cond
	offer             []byte
	offering          bool // an empty write is delivered too
	readEnd, writeEnd error
}

type PipeReader struct{ pipe *pipe }
type PipeWriter struct{ pipe *pipe }

// Pipe makes an unbuffered pipe in memory.
func Pipe() (*PipeReader, *PipeWriter) {
	p := new(pipe)
	p.changed.L = &p.lock
	return &PipeReader{p}, &PipeWriter{p}
}

func (p *pipe) open() bool { return p.readEnd == nil && p.writeEnd == nil }

func (p *pipe) close(end *error, reason, otherwise error) error {
	p.lock.Lock()
	defer p.lock.Unlock()
	if reason == nil {
		reason = otherwise
	}
	if *end == nil {
		*end = reason
	}
	p.changed.Broadcast()
	return nil
}

// closedError is what one end sees: its peer's reason, unless it was closed itself.
func closedError(own, peer error) error {
	if own != nil {
		return ErrClosedPipe
	}
	return peer
}

func (r *PipeReader) Read(data []byte) (n int, err error) {
	p := r.pipe
	p.lock.Lock()
	defer p.lock.Unlock()
	for p.open() && !p.offering {
		p.changed.Wait()
	}
	if !p.open() {
		return 0, closedError(p.readEnd, p.writeEnd)
	}
	n = copy(data, p.offer)
	if p.offer = p.offer[n:]; len(p.offer) == 0 {
		p.offering = false
		p.changed.Broadcast()
	}
	return n, nil
}

func (w *PipeWriter) Write(data []byte) (n int, err error) {
	p := w.pipe
	p.turn.Lock()
	defer p.turn.Unlock()
	p.lock.Lock()
	defer p.lock.Unlock()
	p.offer, p.offering = data, true
	p.changed.Broadcast()
	for p.open() && p.offering {
		p.changed.Wait()
	}
	if p.offering {
		err = closedError(p.writeEnd, p.readEnd)
	}
	n = len(data) - len(p.offer)
	p.offer, p.offering = nil, false
	return n, err
}

func (r *PipeReader) Close() error { return r.CloseWithError(nil) }
func (w *PipeWriter) Close() error { return w.CloseWithError(nil) }

func (r *PipeReader) CloseWithError(err error) error {
	return r.pipe.close(&r.pipe.readEnd, err, ErrClosedPipe)
}

func (w *PipeWriter) CloseWithError(err error) error { return w.pipe.close(&w.pipe.writeEnd, err, EOF) }
