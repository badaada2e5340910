// The sink that profiles each batch, on whichever thread decoded it.
import { defineSink } from '../engine/sinks.ts';
import { profileBatch } from './partial-profile.ts';

export const PROFILE_SINK = defineSink('profile', () => profileBatch)(undefined);
