/** The browser part of the rating prompt. */
export default function mount(element, { props, value = 1, labelId, onChange }) {
  const slider = Object.assign(document.createElement('input'), { type: 'range', min: 1, max: props.stars, value });
  const stars = document.createElement('span');
  slider.setAttribute('aria-labelledby', labelId);
  stars.setAttribute('aria-hidden', 'true');
  Object.assign(element.style, { display: 'flex', alignItems: 'center', gap: '0.75rem', fontSize: '1.25rem' });

  function change() {
    stars.textContent = '★'.repeat(slider.valueAsNumber).padEnd(props.stars, '☆');
    onChange(slider.valueAsNumber);
  }

  slider.addEventListener('input', change);
  element.append(slider, stars);
  change();
}
