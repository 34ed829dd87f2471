// PEP 508 has no `not`, so the opposite of a marker is spelled with the opposite operators.
import { type Comparison, combine, type Marker } from './markers.ts';

const OPPOSITES: Record<string, string> = {
  '==': '!=',
  '===': '!=',
  '!=': '==',
  '<': '>=',
  '>=': '<',
  '>': '<=',
  '<=': '>',
  in: 'not in',
  'not in': 'in',
};

/** `~= "3.9.2"` means `>= "3.9.2"` and `== "3.9.*"`. */
const outsideSeries = (marker: Comparison): Marker =>
  combine('or', [
    { ...marker, operator: '<' },
    { ...marker, operator: '!=', value: marker.value.replace(/\.[^.]*$/, '.*') },
  ]);

export function negateMarker(marker: Marker): Marker {
  if (marker.kind !== 'compare')
    return combine(marker.kind === 'and' ? 'or' : 'and', marker.operands.map(negateMarker));
  const operator = OPPOSITES[marker.operator];
  return operator ? { ...marker, operator } : outsideSeries(marker);
}
