// Plays the pictures: the light of each picture, as round LEDs with a glow.
(async () => {
  const [canvas, scrubber, play, caption, data] = ["leds", "scrubber", "play", "caption", "pictures"].map((id) =>
    document.getElementById(id),
  );
  const pictures = JSON.parse(data.textContent);
  const { width, height } = pictures;
  const pitch = Math.max(1, Math.min(96, Math.floor(1400 / Math.max(width, height))));
  const PICTURE_MS = 80;

  const surface = (w, h) => Object.assign(document.createElement("canvas"), { width: w, height: h }).getContext("2d");
  const load = (src) => new Promise((done) => Object.assign(new Image(), { onload: (e) => done(e.target), src }));
  const [light, marks] = await Promise.all([pictures.light, pictures.marks].map(load));

  const lens = surface(pitch, pitch);
  lens.arc(pitch / 2, pitch / 2, pitch < 4 ? pitch : 0.36 * pitch, 0, 2 * Math.PI);
  lens.fill();

  Object.assign(canvas, { width: (width + 1) * pitch, height: (height + 1) * pitch });
  const screen = canvas.getContext("2d");
  const area = [pitch / 2, pitch / 2, width * pitch, height * pitch];

  function drawLeds(index) {
    const leds = surface(width * pitch, height * pitch);
    leds.imageSmoothingEnabled = false;
    leds.drawImage(light, 0, index * height, width, height, 0, 0, width * pitch, height * pitch);
    leds.globalCompositeOperation = "screen";
    leds.fillStyle = "#16161c";
    leds.fillRect(0, 0, width * pitch, height * pitch);
    leds.globalCompositeOperation = "destination-in";
    leds.fillStyle = leds.createPattern(lens.canvas, "repeat");
    leds.fillRect(0, 0, width * pitch, height * pitch);

    screen.clearRect(0, 0, canvas.width, canvas.height);
    screen.filter = `blur(${0.3 * pitch}px)`;
    screen.drawImage(leds.canvas, ...area);
    screen.filter = "none";
    screen.globalCompositeOperation = "screen";
    screen.drawImage(leds.canvas, ...area);
    screen.globalCompositeOperation = "source-over";
  }

  function drawMarks(index) {
    const reader = surface(width, height);
    reader.drawImage(marks, 0, -index * height);
    const bits = reader.getImageData(0, 0, width, height).data;
    screen.lineWidth = Math.max(1, pitch / 12);
    for (const kind of pictures.kinds) {
      screen.strokeStyle = kind.colour;
      for (let pixel = 0; pixel < width * height; pixel++) {
        if (!(bits[4 * pixel] & kind.bit)) continue;
        screen.beginPath();
        screen.arc(((pixel % width) + 1) * pitch, (Math.floor(pixel / width) + 1) * pitch, 0.46 * pitch, 0, 2 * Math.PI);
        screen.stroke();
      }
    }
  }

  function show() {
    const index = scrubber.valueAsNumber;
    drawLeds(index);
    drawMarks(index);
    caption.textContent = pictures.captions[index];
  }

  let timer = null;
  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(step, PICTURE_MS) : null;
    play.textContent = playing ? "Pause" : "Play";
  }

  function step() {
    scrubber.value = (scrubber.valueAsNumber + 1) % pictures.captions.length;
    show();
  }

  play.onclick = () => setPlaying(timer === null);
  scrubber.oninput = () => {
    setPlaying(false);
    show();
  };
  play.disabled = scrubber.disabled = pictures.captions.length < 2;
  show();
})();
