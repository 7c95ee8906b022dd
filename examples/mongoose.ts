// Mongoose under Express, with the usual hook that hashes whatever is put in `password`.
import express, { type Express } from 'express';
import { type Connection, Schema } from 'mongoose';
import { Authenticator, forRequest, shedLoad } from 'saltern/login';
import type { AsyncOptions } from 'saltern/runtime';
import { type Credentials, isCredentials } from './accounts';
import { policy } from './policy';

const DUPLICATE_KEY = 11_000;

const schema = new Schema<Credentials>({
  username: { type: String, required: true, unique: true },
  password: { type: String, required: true, select: false },
}).pre('save', async function () {
  if (this.isModified('password'))
    this.password = await policy.hash(this.password, this.$locals.hashing as AsyncOptions);
});

export function createApp(connection: Connection): Express {
  const User = connection.model('User', schema);
  const auth = new Authenticator({
    policy,
    findUser: (username) => User.findOne({ username }).select('+password').exec(),
    // Never user.save(): the hook would hash the new hash, and lock the user out. This also compares and swaps.
    onUpgrade: (user, password) =>
      User.updateOne({ _id: user._id, password: user.password }, { password }).exec(),
  });

  return express()
    .set('trust proxy', 'loopback')
    .post('/signup', express.json(), async (request, response) => {
      if (!isCredentials(request.body)) return response.sendStatus(400);
      const user = new User({ username: request.body.username, password: request.body.password });
      user.$locals.hashing = forRequest(request);
      try {
        await user.save();
        return response.sendStatus(201);
      } catch (error) {
        if (Object(error).code !== DUPLICATE_KEY) throw error;
        return response.sendStatus(409);
      }
    })
    .post('/login', shedLoad(), express.json(), async (request, response) => {
      if (!isCredentials(request.body)) return response.sendStatus(400);
      const { username, password } = request.body;
      const user = await auth.login(username, password, forRequest(request));
      return user ? response.json({ username: user.username }) : response.sendStatus(401);
    });
}
