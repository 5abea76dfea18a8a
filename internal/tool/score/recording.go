package score

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// CacheVariable names the environment variable that holds the usual cache folder.
const CacheVariable = "ROSAR_SCORE_CACHE"

const (
	blockTime = 20 * time.Millisecond // also the time between poses of odometry
	// overrun is recorded after a case's duration, so that its last turn is seen to end.
	overrun = 3 * blockTime
	// reelTime is how much one file of the cache holds.
	reelTime = 103 * blockTime
)

// recording plays a case.
type recording struct {
	Case
	renderer *scene.Renderer
	cache    string // the folder and the start of the files' names, or ""
	wheels   slipping

	now     time.Duration
	pending []stream.Event
	reel    *sweep.Block // the chirps from now to the end of a reel
}

// Open returns the case as a recording that does not state its mount. If cache names
// a folder, samples are kept there, and are not rendered again while all that shapes them stays the same.
func (c Case) Open(cache string) (stream.Source, error) {
	renderer, err := scene.NewRenderer(c.Scene, c.Setup.Rig, c.Seed)
	if err != nil {
		return nil, err
	}
	r := &recording{Case: c, renderer: renderer, wheels: slipping{Slips: c.Slips, offset: c.Seed}, reel: &sweep.Block{}}
	if cache != "" {
		key, err := r.key()
		if err != nil {
			return nil, err
		}
		r.cache = filepath.Join(cache, key)
	}
	r.pending = r.odometry([]stream.Event{{Setup: &r.Setup}})
	return r, nil
}

// key digests all that the samples depend on. One chirp stands in for the renderer's code, beside its version.
func (r *recording) key() (string, error) {
	s := *r.Scene
	s.Description, s.Rover.Odometry = "", scene.OdometryError{}
	digest := sha256.New()
	if err := json.NewEncoder(digest).Encode(s); err != nil {
		return "", err
	}
	probe := r.renderer.Record(r.spin(), 0, 1)
	fmt.Fprintf(digest, "%d %v %v %d %v", scene.Version, r.Setup.Rig, r.spin(), r.Seed, probe.IQ)
	return fmt.Sprintf("%x", digest.Sum(nil)[:16]), nil
}

func (r *recording) Traits() stream.Traits {
	return stream.Traits{Timed: true}
}

func (r *recording) Close() error { return nil }

func (r *recording) Next() (stream.Event, error) {
	for len(r.pending) == 0 {
		if r.now >= r.Duration+overrun {
			return stream.Event{}, io.EOF
		}
		if r.now%reelTime == 0 {
			if err := r.load(); err != nil {
				return stream.Event{}, err
			}
		}
		r.now += blockTime
		r.pending = r.odometry(nil)
		n := 0
		for n < len(r.reel.Chirps) && r.reel.Chirps[n].Time < epoch+int64(r.now) {
			n++
		}
		if words := n * r.Setup.Rig.ChirpWords(); n > 0 {
			r.pending = append(r.pending, stream.Event{Block: &sweep.Block{Chirps: r.reel.Chirps[:n:n], IQ: r.reel.IQ[:words:words]}})
			r.reel.Chirps, r.reel.IQ = r.reel.Chirps[n:], r.reel.IQ[words:]
		}
	}
	event := r.pending[0]
	r.pending = r.pending[1:]
	return event, nil
}

func (r *recording) odometry(events []stream.Event) []stream.Event {
	if r.Scene.Rover.Odometry.None {
		return events
	}
	reported := r.wheels.report(r.renderer.Odometry(r.now), blockTime)
	return append(events, stream.Event{Odometry: &pose.Stamped{Time: epoch + int64(r.now), Pose: reported}})
}

// load reads the next reel from the cache, or else renders it.
func (r *recording) load() error {
	end := min(r.now+reelTime, (r.Duration + overrun + blockTime - 1).Truncate(blockTime))
	path := fmt.Sprintf("%s-%d-%d.iq", r.cache, r.now.Milliseconds(), end.Milliseconds())
	if r.cache != "" {
		chirps := r.spin().Chirps(r.Setup.Rig, r.now, end)
		iq := make([]int16, len(chirps)*r.Setup.Rig.ChirpWords())
		// A file that is missing or damaged is made again.
		if raw, err := os.ReadFile(path); err == nil && len(raw) == 2*len(iq) {
			r.reel = &sweep.Block{Chirps: chirps, IQ: iq}
			_, err := binary.Decode(raw, binary.LittleEndian, iq)
			return err
		}
	}
	r.reel = r.renderer.Record(r.spin(), r.now, end)
	if r.cache == "" {
		return nil
	}
	return atomicfile.Write(path, func(w io.Writer) error { return binary.Write(w, binary.LittleEndian, r.reel.IQ) })
}
