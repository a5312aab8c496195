// The matrices behind the sections.
/* exported drawMatrices */

/**
 * @param {Song} song
 * @param {Level} level
 * @param {Player} player
 */
function drawMatrices(song, level, player) {
  const isLight = document.documentElement.classList.contains("light");
  const figures = [...song.matrices, ...level.matrices].map((picture) => {
    const image = make("img", "");
    image.src = isLight ? picture.light : picture.dark;
    image.alt = picture.title;
    image.onclick = (event) => {
      const across = event.offsetX / image.clientWidth;
      const down = event.offsetY / image.clientHeight;
      player.hear((picture.hasTimeAcross ? across : down) * song.durationS);
    };
    const directions = picture.hasTimeAcross ? ["down", "across"] : ["down"];
    const cursors = directions.map((direction) => make("div", `cursor ${direction}`));
    const caption = make("figcaption", "", make("b", "", picture.title), make("span", "remark", picture.caption));
    return make("figure", "", caption, make("div", "matrix", image, ...cursors));
  });
  byId("matrices", HTMLElement).replaceChildren(...figures);
  byId("analysis", HTMLElement).hidden = figures.length === 0;
}
