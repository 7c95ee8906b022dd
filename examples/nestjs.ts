// NestJS answers a rejected call with 503 by itself, and forRequest() adds Retry-After.
import {
  BadRequestException,
  Body,
  ConflictException,
  Controller,
  HttpCode,
  Inject,
  Module,
  Post,
  Req,
  UnauthorizedException,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { forRequest, shedLoad } from 'saltern/login';
import { Accounts, isCredentials } from './accounts';
import type { Database } from './database';

@Controller()
class AccountsController {
  constructor(@Inject(Accounts) private readonly accounts: Accounts) {}

  @Post('signup')
  async signUp(@Body() body: unknown, @Req() request: object): Promise<void> {
    if (!isCredentials(body)) throw new BadRequestException();
    if (!(await this.accounts.signUp(body, forRequest(request)))) throw new ConflictException();
  }

  @Post('login')
  @HttpCode(200)
  async logIn(@Body() body: unknown, @Req() request: object): Promise<{ username: string }> {
    if (!isCredentials(body)) throw new BadRequestException();
    const user = await this.accounts.logIn(body, forRequest(request));
    if (user === null) throw new UnauthorizedException();
    return { username: user.username };
  }
}

@Module({ controllers: [AccountsController] })
class AppModule {}

export async function createApp(database: Database): Promise<NestExpressApplication> {
  const app = await NestFactory.create<NestExpressApplication>(
    { module: AppModule, providers: [{ provide: Accounts, useValue: new Accounts(database) }] },
    { logger: ['error'] },
  );
  // Only a proxy on this machine is believed about the client's address.
  app.set('trust proxy', 'loopback');
  app.use('/login', shedLoad());
  return app;
}
